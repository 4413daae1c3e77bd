package io.onefold.systemtest.s3;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import software.amazon.awssdk.services.s3.model.Tag;

class BucketsTest extends S3Fixture {
  @Test
  void bucketsAreListedByNameInPages() {
    List.of("ccc", "aaa").forEach(name -> s3.createBucket(r -> r.bucket(name)));
    assertThat(s3.listBucketsPaginator(r -> r.maxBuckets(2)).buckets())
        .map(bucket -> bucket.name())
        .containsExactly("aaa", BUCKET, "ccc");
  }

  @Test
  void bucketWithObjectsIsNeitherDeletedNorEmptiedByMakingItAgain() {
    put("key", data(1, 10));
    s3.createBucket(r -> r.bucket(BUCKET));
    assertError("BucketNotEmpty", () -> s3.deleteBucket(r -> r.bucket(BUCKET)));
    assertThat(get("key")).isEqualTo(data(1, 10));
  }

  @Test
  void missingBucketIsReportedEvenToALargeUpload() {
    assertStatus(404, () -> s3.headBucket(r -> r.bucket("missing")));
    assertError("NoSuchBucket", () -> s3.deleteBucket(r -> r.bucket("missing")));
    assertError("NoSuchBucket", () -> put("key", data(1, 8 * MIB), r -> r.bucket("missing")));
  }

  @ParameterizedTest
  @ValueSource(strings = {"ab", "Upper", "a..b", "end-", "10.0.0.1"})
  void nameMustBeADnsName(String name) throws IOException {
    try (RawS3Connection wire = wire()) {
      assertThat(wire.send(RawS3Connection.sign("PUT", endpoint + "/" + name, "").whole()))
          .contains("<Code>InvalidBucketName</Code>");
    }
  }

  @Test
  void locationAndTagsAreKept() {
    Tag tag = Tag.builder().key("team").value("a&b").build();
    s3.createBucket(
        r ->
            r.bucket("far")
                .createBucketConfiguration(settings -> settings.locationConstraint("eu-west-1")));
    assertError("NoSuchTagSet", () -> s3.getBucketTagging(r -> r.bucket("far")));
    s3.putBucketTagging(r -> r.bucket("far").tagging(tagging -> tagging.tagSet(tag)));

    assertThat(s3.getBucketLocation(r -> r.bucket("far")).locationConstraintAsString())
        .isEqualTo("eu-west-1");
    assertThat(s3.getBucketLocation(r -> r.bucket(BUCKET)).locationConstraintAsString()).isEmpty();
    assertThat(s3.getBucketTagging(r -> r.bucket("far")).tagSet()).containsExactly(tag);
  }

  @Test
  void hostUnderTheDomainNamesTheBucket() throws IOException {
    try (RawS3Connection wire = wire()) {
      assertThat(
              wire.send(
                  RawS3Connection.sign(
                          "PUT", "http://bucket." + SharedServer.DOMAIN + ":9/a/b", "hosted")
                      .whole()))
          .startsWith("HTTP/1.1 200");
      assertThat(
              wire.send(
                  RawS3Connection.sign("GET", "http://" + SharedServer.DOMAIN + "/bucket/a/b", "")
                      .whole()))
          .endsWith("hosted");
    }
  }
}
