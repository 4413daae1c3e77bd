package io.onefold.systemtest.s3;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.time.Duration;
import java.time.Instant;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import software.amazon.awssdk.auth.credentials.AwsBasicCredentials;
import software.amazon.awssdk.core.ResponseBytes;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.DeleteObjectsResponse;
import software.amazon.awssdk.services.s3.model.GetObjectResponse;

class ObjectLockTest extends S3Fixture {
  private static final String LOCKED = "locked";
  private static final Instant FAR = Instant.parse("2140-01-01T00:00:00.123Z");

  @BeforeEach
  void createLockedBucket() {
    s3.createBucket(r -> r.bucket(LOCKED).objectLockEnabledForBucket(true));
  }

  @Test
  void onlyRootBypassesGovernanceAndOnlyWhenItAsks() {
    String version =
        put(
                "key",
                data(1, 100_000),
                r -> r.bucket(LOCKED).objectLockMode("GOVERNANCE").objectLockRetainUntilDate(FAR))
            .versionId();
    String free = put("free", data(2, 10), r -> r.bucket(LOCKED)).versionId();
    JsonNode key = server.admin().send("POST", "/keys", "{\"write\": [\"locked\"]}");

    assertError(
        "AccessDenied", () -> s3.deleteObject(r -> r.bucket(LOCKED).key("key").versionId(version)));
    try (S3Client writer =
        client(
                endpoint,
                AwsBasicCredentials.create(
                    key.path("accessKey").asText(), key.path("secretKey").asText()))
            .build()) {
      DeleteObjectsResponse response =
          writer.deleteObjects(
              r ->
                  r.bucket(LOCKED)
                      .bypassGovernanceRetention(true)
                      .delete(delete -> delete.objects(id("key", version), id("free", free))));
      assertThat(response.errors())
          .map(error -> error.key() + " " + error.code())
          .containsExactly("key AccessDenied");
      assertThat(response.deleted()).map(deleted -> deleted.key()).containsExactly("free");
      assertError(
          "AccessDenied",
          () ->
              writer.putObjectRetention(
                  r ->
                      r.bucket(LOCKED)
                          .key("key")
                          .bypassGovernanceRetention(true)
                          .retention(none -> {})));
      writer.deleteObject(r -> r.bucket(LOCKED).key("key"));
    }
    dedupAndReclaim();

    ResponseBytes<GetObjectResponse> kept = get("key", r -> r.bucket(LOCKED).versionId(version));
    assertThat(kept.asByteArray()).isEqualTo(data(1, 100_000));
    assertThat(kept.response().objectLockRetainUntilDate()).isEqualTo(FAR);
    s3.deleteObject(
        r -> r.bucket(LOCKED).key("key").versionId(version).bypassGovernanceRetention(true));
    assertThat(s3.listObjectVersions(r -> r.bucket(LOCKED)).versions()).isEmpty();
  }

  @Test
  void aBatchDecidesABypassByTheVersionThatItDeletes() {
    String kept =
        put(
                "key",
                data(1, 10),
                r ->
                    r.bucket(LOCKED)
                        .tagging("keep=yes")
                        .objectLockMode("GOVERNANCE")
                        .objectLockRetainUntilDate(FAR))
            .versionId();
    String latest =
        put(
                "key",
                data(2, 10),
                r -> r.bucket(LOCKED).objectLockMode("GOVERNANCE").objectLockRetainUntilDate(FAR))
            .versionId();
    String policy =
        """
        {"Version": "2012-10-17", "Statement": [{"Effect": "Deny", "Principal": "*",
          "Action": "s3:BypassGovernanceRetention", "Resource": "arn:aws:s3:::locked/*",
          "Condition": {"StringEquals": {"s3:ExistingObjectTag/keep": "yes"}}}]}
        """;
    s3.putBucketPolicy(r -> r.bucket(LOCKED).policy(policy));

    DeleteObjectsResponse response =
        s3.deleteObjects(
            r ->
                r.bucket(LOCKED)
                    .bypassGovernanceRetention(true)
                    .delete(delete -> delete.objects(id("key", kept), id("key", latest))));
    s3.deleteBucketPolicy(r -> r.bucket(LOCKED));

    assertThat(response.errors()).map(error -> error.versionId()).containsExactly(kept);
    assertThat(response.deleted()).map(deleted -> deleted.versionId()).containsExactly(latest);
  }

  @Test
  void aCopyTakesItsBucketsDefaultAndNotItsSourcesLock() {
    s3.putObjectLockConfiguration(
        r ->
            r.bucket(LOCKED)
                .objectLockConfiguration(
                    lock ->
                        lock.objectLockEnabled("Enabled")
                            .rule(
                                rule ->
                                    rule.defaultRetention(
                                        retention -> retention.mode("GOVERNANCE").years(2)))));
    put("key", data(1, 10), r -> r.bucket(LOCKED).objectLockLegalHoldStatus("ON"));
    copy("key", "outside", r -> r.sourceBucket(LOCKED));
    copy("outside", "inside", r -> r.destinationBucket(LOCKED));

    assertThat(
            s3.getObjectLockConfiguration(r -> r.bucket(LOCKED))
                .objectLockConfiguration()
                .rule()
                .defaultRetention()
                .years())
        .isEqualTo(2);
    assertThat(head("outside").objectLockMode()).isNull();
    assertThat(head("outside").objectLockLegalHoldStatus()).isNull();
    assertThat(
            s3.getObjectRetention(r -> r.bucket(LOCKED).key("inside"))
                .retention()
                .retainUntilDate())
        .isAfter(Instant.now().plus(Duration.ofDays(700)));
    assertError(
        "NoSuchObjectLockConfiguration",
        () -> s3.getObjectLegalHold(r -> r.bucket(LOCKED).key("inside")));
    assertThat(s3.getObjectLegalHold(r -> r.bucket(LOCKED).key("key")).legalHold().statusAsString())
        .isEqualTo("ON");
    s3.putObjectLegalHold(r -> r.bucket(LOCKED).key("key").legalHold(hold -> hold.status("OFF")));
  }

  @Test
  void aLockThatWouldNotHoldIsRefused() {
    assertError(
        "InvalidRequest", () -> put("key", data(1, 10), r -> r.objectLockLegalHoldStatus("ON")));
    assertError(
        "InvalidRequest",
        () ->
            s3.createMultipartUpload(
                r -> r.bucket(BUCKET).key("key").objectLockLegalHoldStatus("ON")));
    assertError(
        "InvalidArgument",
        () -> put("key", data(1, 10), r -> r.bucket(LOCKED).objectLockMode("COMPLIANCE")));
    assertError(
        "InvalidArgument",
        () ->
            put(
                "key",
                data(1, 10),
                r ->
                    r.bucket(LOCKED)
                        .objectLockMode("COMPLIANCE")
                        .objectLockRetainUntilDate(Instant.EPOCH)));
    assertError(
        "BucketAlreadyOwnedByYou",
        () -> s3.createBucket(r -> r.bucket(BUCKET).objectLockEnabledForBucket(true)));
    assertError(
        "InvalidBucketState",
        () ->
            s3.putObjectLockConfiguration(
                r ->
                    r.bucket(BUCKET)
                        .objectLockConfiguration(lock -> lock.objectLockEnabled("Enabled"))));
    assertThat(keys()).isEmpty();
  }
}
