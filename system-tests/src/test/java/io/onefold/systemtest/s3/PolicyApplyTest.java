package io.onefold.systemtest.s3;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.List;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import software.amazon.awssdk.awscore.AwsRequestOverrideConfiguration;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.services.s3.model.BucketVersioningStatus;
import software.amazon.awssdk.services.s3.model.CompletedPart;
import software.amazon.awssdk.services.s3.model.ObjectVersion;

class PolicyApplyTest extends S3Fixture {
  private final byte[] bytes = data(1, 5 * MIB);

  @Test
  void everyVersionIsWrittenAgainOnceAndKeepsWhatClientsSee() {
    server.admin().setPolicy(BUCKET, "chunking", "none");
    s3.putBucketVersioning(
        r ->
            r.bucket(BUCKET)
                .versioningConfiguration(c -> c.status(BucketVersioningStatus.ENABLED)));
    String old = put("key", bytes, r -> r.contentType("a/b").tagging("c=d")).versionId();
    put("key", new byte[0]);
    delete("key");
    String upload = s3.createMultipartUpload(r -> r.bucket(BUCKET).key("parts")).uploadId();
    List<CompletedPart> parts = List.of(part(upload, 2), part(upload, 7));
    s3.completeMultipartUpload(
        r -> r.bucket(BUCKET).key("parts").uploadId(upload).multipartUpload(m -> m.parts(parts)));
    List<ObjectVersion> before = s3.listObjectVersions(r -> r.bucket(BUCKET)).versions();
    assertThat(apply().path("objectsRewritten").asLong()).isZero();

    server.admin().setPolicy(BUCKET, "chunking", "cdc");
    JsonNode job = apply();
    assertThat(job.path("objectsRewritten").asLong()).isEqualTo(3);
    assertThat(job.path("bytesRewritten").asLong()).isEqualTo(3L * bytes.length);
    assertThat(apply().path("objectsRewritten").asLong()).isZero();

    dedupAndReclaim();
    awaitStoredBytes(bytes.length);
    assertThat(s3.listObjectVersions(r -> r.bucket(BUCKET)).versions()).isEqualTo(before);
    assertThat(get("key", r -> r.versionId(old)).asByteArray()).isEqualTo(bytes);
    assertThat(get("key", r -> r.versionId(old)).response().contentType()).isEqualTo("a/b");
    assertThat(get("parts", r -> r.partNumber(2)).asByteArray()).isEqualTo(bytes);
    assertThat(server.admin().scrub().repairedCounts()).isZero();
  }

  @Test
  void anObjectThatOptedOutTakesANewCompressionAndIsStillNotDeduplicated() {
    byte[] small = data(2, 100_000);
    Consumer<AwsRequestOverrideConfiguration.Builder> off =
        o -> o.putHeader("x-onefold-dedup", "off");
    server.admin().setPolicy(BUCKET, "chunking", "none");
    put("usual", small);
    copy("usual", "copy", r -> r.overrideConfiguration(off));
    server.admin().setPolicy(BUCKET, "chunking", "cdc");
    put("put", small, r -> r.overrideConfiguration(off));
    put("encrypted", small, r -> r.overrideConfiguration(off).serverSideEncryption("AES256"));
    String upload =
        s3.createMultipartUpload(r -> r.bucket(BUCKET).key("parts").overrideConfiguration(off))
            .uploadId();
    CompletedPart part = part(upload, 1);
    s3.completeMultipartUpload(
        r -> r.bucket(BUCKET).key("parts").uploadId(upload).multipartUpload(m -> m.parts(part)));

    assertThat(apply().path("objectsRewritten").asLong()).isOne();
    server.admin().setPolicy(BUCKET, "compression", "none");
    assertThat(apply().path("objectsRewritten").asLong()).isEqualTo(5);
    assertThat(apply().path("objectsRewritten").asLong()).isZero();

    dedupAndReclaim();
    awaitStoredBytes(4L * small.length + bytes.length);
    assertThat(List.of(get("copy"), get("put"), get("encrypted"))).containsOnly(small);
  }

  @Test
  void aBucketThatDoesNotExistIsRefusedAtOnce() {
    assertThat(
            server.admin().http().send("POST", "/api/v1/buckets/absent/policy/apply", "").status())
        .isEqualTo(404);
  }

  private JsonNode apply() {
    return server.admin().finish("/buckets/" + BUCKET + "/policy/apply", "");
  }

  private CompletedPart part(String upload, int number) {
    String etag =
        s3.uploadPart(
                r -> r.bucket(BUCKET).key("parts").uploadId(upload).partNumber(number),
                RequestBody.fromBytes(bytes))
            .eTag();
    return CompletedPart.builder().partNumber(number).eTag(etag).build();
  }
}
