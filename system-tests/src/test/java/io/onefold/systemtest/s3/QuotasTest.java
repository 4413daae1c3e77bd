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

  @Test
  void anAnonymousWriterIsRefusedAlikeWhateverItWouldReplace() throws IOException {
    server.admin().send("PUT", "/buckets/bucket/quota", "{\"quotaBytes\": " + (MIB + 100) + "}");
    put("secret", data(1, MIB));
    String policy =
        """
        {"Statement": [{"Effect": "Allow", "Principal": "*", "Action": "s3:PutObject",
          "Resource": "arn:aws:s3:::bucket/*"}]}
        """;
    s3.putBucketPolicy(r -> r.bucket(BUCKET).policy(policy));
    HttpTestClient anonymous = server.s3().http();

    for (String path : List.of("/bucket/secret", "/bucket/missing")) {
      assertThat(anonymous.send("PUT", path, data(2, 101)).text()).contains("QuotaExceeded");
      try (RawS3Connection wire = wire()) {
        String head =
            "PUT %s HTTP/1.1\r\nHost: %s\r\nContent-Length: %d\r\nExpect: 100-continue\r\n\r\n";
        assertThat(wire.send(head.formatted(path, endpoint.getAuthority(), MIB)))
            .contains("QuotaExceeded");
      }
    }
    assertThat(get("secret")).isEqualTo(data(1, MIB));
    put("secret", data(3, MIB));
    anonymous.send("PUT", "/bucket/secret", data(2, 100)).ok();
  }
}
