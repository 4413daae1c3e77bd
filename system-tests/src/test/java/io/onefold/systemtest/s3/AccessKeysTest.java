package io.onefold.systemtest.s3;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import org.junit.jupiter.api.Test;
import software.amazon.awssdk.auth.credentials.AwsBasicCredentials;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.services.s3.S3Client;

class AccessKeysTest extends S3Fixture {
  @Test
  void keyOpensOnlyItsBucketsUntilItIsDeleted() {
    s3.createBucket(r -> r.bucket("closed"));
    put("key", data(1, 10));
    put("key", data(2, 10), r -> r.bucket("closed"));
    JsonNode key =
        server.admin().send("POST", "/keys", "{\"read\": [\"bucket\"], \"write\": [\"own\"]}");
    String id = key.path("accessKey").asText();

    try (S3Client limited =
        client(endpoint, AwsBasicCredentials.create(id, key.path("secretKey").asText())).build()) {
      limited.createBucket(r -> r.bucket("own"));
      limited.copyObject(
          r ->
              r.sourceBucket(BUCKET)
                  .sourceKey("key")
                  .destinationBucket("own")
                  .destinationKey("key"));
      String upload = limited.createMultipartUpload(r -> r.bucket("own").key("key")).uploadId();
      assertThat(limited.listBuckets().buckets())
          .map(bucket -> bucket.name())
          .containsExactly(BUCKET, "own");

      assertError(
          "AccessDenied",
          () -> limited.putObject(r -> r.bucket(BUCKET).key("key"), RequestBody.empty()));
      assertError(
          "AccessDenied",
          () ->
              limited.deleteObjects(
                  r -> r.bucket(BUCKET).delete(delete -> delete.objects(id("key", null)))));
      assertError("AccessDenied", () -> limited.listObjectsV2(r -> r.bucket("closed")));
      assertError("AccessDenied", () -> limited.createBucket(r -> r.bucket("another")));
      assertError(
          "AccessDenied",
          () ->
              limited.copyObject(
                  r ->
                      r.sourceBucket("closed")
                          .sourceKey("key")
                          .destinationBucket("own")
                          .destinationKey("key")));
      assertError(
          "AccessDenied",
          () ->
              limited.uploadPartCopy(
                  r ->
                      r.sourceBucket("closed")
                          .sourceKey("key")
                          .destinationBucket("own")
                          .destinationKey("key")
                          .uploadId(upload)
                          .partNumber(1)));
      assertThat(limited.getObjectAsBytes(r -> r.bucket("own").key("key")).asByteArray())
          .isEqualTo(data(1, 10));

      server.command("key", "delete", id).ok();
      assertError("InvalidAccessKeyId", limited::listBuckets);
    }
    assertThat(server.child().output())
        .isNotEmpty()
        .doesNotContain(SharedServer.SECRET_KEY, key.path("secretKey").asText());
  }
}
