package io.onefold.systemtest.s3;

import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.core.admin.BucketSpace;
import io.onefold.systemtest.harness.HttpTestClient;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class QuotasTest extends S3Fixture {
  @Test
  void aFullBucketRefusesWritesUntilItHasRoom() {
    server.admin().send("PUT", "/buckets/bucket/quota", "{\"quotaBytes\": 1000}");
    put("key", data(1, 600));

    assertError("QuotaExceeded", () -> put("more", data(2, 401)));
    assertError("QuotaExceeded", () -> copy("key", "copy", r -> {}));
    assertThat(keys()).containsExactly("key");
    assertThat(server.admin().stats().buckets())
        .containsExactly(new BucketSpace(BUCKET, 1, 600, 0, 1000));
    delete("key");
    put("more", data(2, 1000));
  }

  @Test
  void aLargeBodyIsRefusedBeforeItIsSent() throws IOException {
    server.admin().send("PUT", "/buckets/bucket/quota", "{\"quotaBytes\": 1000}");
    String upload = s3.createMultipartUpload(r -> r.bucket(BUCKET).key("key")).uploadId();

    for (String target : List.of("/bucket/key", "/bucket/key?partNumber=1&uploadId=" + upload)) {
      try (RawS3Connection wire = wire()) {
        assertThat(
                wire.send(
                    RawS3Connection.sign(
                            "PUT", endpoint + target, "x".repeat(MIB), "Expect", "100-continue")
                        .head()))
            .contains("QuotaExceeded");
      }
    }
  }

  @Test
  void metricsNameBucketsOnlyToAScrapeWithTheToken() {
    put("key", data(1, 600));

    assertThat(server.admin().http().get("/metrics").ok().text())
        .contains("onefold_bucket_logical_bytes{bucket=\"bucket\"} 600");
    assertThat(new HttpTestClient(server.ports().admin(), Map.of()).get("/metrics").ok().text())
        .contains("onefold_logical_bytes")
        .doesNotContain("bucket=");
  }
}
