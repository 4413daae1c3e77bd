package io.onefold.systemtest.s3;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import software.amazon.awssdk.services.s3.model.LifecycleRule;

class BucketLifecycleTest extends S3Fixture {
  @Test
  void aDateThatHasPassedExpiresWhatTheFilterSelects() {
    put("logs/old", data(1, 100), r -> r.tagging("kind=debug"));
    put("logs/small", data(2, 10), r -> r.tagging("kind=debug"));
    put("logs/untagged", data(3, 100));
    put("other", data(4, 100), r -> r.tagging("kind=debug"));
    LifecycleRule rule =
        LifecycleRule.builder()
            .id("old")
            .status("Enabled")
            .filter(
                filter ->
                    filter.and(
                        and ->
                            and.prefix("logs/")
                                .tags(tag -> tag.key("kind").value("debug"))
                                .objectSizeGreaterThan(10L)))
            .expiration(expiration -> expiration.date(Instant.parse("2020-01-01T00:00:00Z")))
            .build();

    setRules(rule);

    assertThat(s3.getBucketLifecycleConfiguration(r -> r.bucket(BUCKET)).rules())
        .containsExactly(rule);
    await()
        .atMost(Duration.ofMinutes(1))
        .untilAsserted(
            () -> assertThat(keys()).containsExactly("logs/small", "logs/untagged", "other"));
    s3.deleteBucketLifecycle(r -> r.bucket(BUCKET));
    assertError(
        "NoSuchLifecycleConfiguration",
        () -> s3.getBucketLifecycleConfiguration(r -> r.bucket(BUCKET)));
  }

  @Test
  void responsesTellWhenAnObjectOrAnUploadExpires() {
    setRules(
        LifecycleRule.builder()
            .id("a \"rule\"")
            .status("Enabled")
            .filter(filter -> filter.prefix("tmp/"))
            .expiration(expiration -> expiration.date(Instant.parse("2140-01-01T00:00:00Z")))
            .abortIncompleteMultipartUpload(abort -> abort.daysAfterInitiation(30))
            .build());
    String expected = "expiry-date=\"Fri, 01 Jan 2140 00:00:00 GMT\", rule-id=\"a%20%22rule%22\"";

    assertThat(put("tmp/key", data(1, 10)).expiration()).isEqualTo(expected);
    assertThat(head("tmp/key").expiration()).isEqualTo(expected);
    assertThat(copy("tmp/key", "tmp/copy", r -> {}).expiration()).isEqualTo(expected);
    assertThat(copy("tmp/key", "kept", r -> {}).expiration()).isNull();
    assertThat(s3.createMultipartUpload(r -> r.bucket(BUCKET).key("tmp/upload")).abortDate())
        .isAfter(Instant.now().plus(Duration.ofDays(29)));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "<Filter/><Transition><Days>1</Days><StorageClass>GLACIER</StorageClass></Transition> | NotImplemented",
        "<Filter><prefix>a</prefix></Filter><Expiration><Days>1</Days></Expiration> | MalformedXML",
        "<Filter>logs/</Filter><Expiration><Days>1</Days></Expiration> | MalformedXML",
        "<Expiration><Days>1</Days></Expiration> | MalformedXML",
        "<Filter/><Expiration><Days>0</Days></Expiration> | InvalidArgument",
        "<Filter/><Expiration><Date>2030-01-01T10:00:00Z</Date></Expiration> | InvalidArgument",
        "<Filter/> | InvalidRequest"
      })
  void aRuleThatIsNotUnderstoodIsRefused(String rule, String code) throws IOException {
    assertThat(
            exchange(
                "PUT",
                "/bucket?lifecycle",
                "<LifecycleConfiguration><Rule><Status>Enabled</Status>"
                    + rule
                    + "</Rule></LifecycleConfiguration>"))
        .contains("<Code>" + code + "</Code>");
    assertError(
        "NoSuchLifecycleConfiguration",
        () -> s3.getBucketLifecycleConfiguration(r -> r.bucket(BUCKET)));
  }

  @Test
  void aStorageClassIsKeptAsALabel() {
    put("key", data(1, 10), r -> r.storageClass("REDUCED_REDUNDANCY"));
    copy("key", "plain", r -> {});
    s3.createMultipartUpload(r -> r.bucket(BUCKET).key("upload").storageClass("STANDARD_IA"));

    assertThat(head("key").storageClassAsString()).isEqualTo("REDUCED_REDUNDANCY");
    assertThat(head("plain").storageClassAsString()).isNull();
    assertThat(s3.listObjectsV2(r -> r.bucket(BUCKET)).contents())
        .map(object -> object.storageClassAsString())
        .containsExactly("REDUCED_REDUNDANCY", "STANDARD");
    assertThat(
            s3.listMultipartUploads(r -> r.bucket(BUCKET)).uploads().get(0).storageClassAsString())
        .isEqualTo("STANDARD_IA");
    assertError("InvalidStorageClass", () -> put("key", data(2, 10), r -> r.storageClass("CHEAP")));
  }

  private void setRules(LifecycleRule... rules) {
    s3.putBucketLifecycleConfiguration(
        r -> r.bucket(BUCKET).lifecycleConfiguration(configuration -> configuration.rules(rules)));
  }
}
