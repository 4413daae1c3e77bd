package io.onefold.systemtest.s3;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import software.amazon.awssdk.core.sync.RequestBody;

/** Which uploads skip known data. Each test has bytes of its own, since the server is shared. */
class InlineTest extends S3Fixture {
  private static final int BYTES = 2 * MIB;

  @Test
  void aSecondCopyIsNotSentAndTakesNoSpaceWithoutARun() {
    byte[] bytes = data(101, BYTES);
    awaitStoredBytes(0);
    assertThat(server.command("policy", BUCKET, "--inline", "true").ok())
        .containsPattern("inline +true");

    assertThat(skippedBy(() -> put("first", bytes))).isZero();
    assertThat(skippedBy(() -> put("second", bytes))).isEqualTo(BYTES);
    String upload = s3.createMultipartUpload(r -> r.bucket(BUCKET).key("parts")).uploadId();
    assertThat(
            skippedBy(
                () ->
                    s3.uploadPart(
                        r -> r.bucket(BUCKET).key("parts").uploadId(upload).partNumber(1),
                        RequestBody.fromBytes(bytes))))
        .isEqualTo(BYTES);
    assertThat(server.admin().stats().storedBytes()).isEqualTo(BYTES);

    s3.abortMultipartUpload(r -> r.bucket(BUCKET).key("parts").uploadId(upload));
    delete("first");
    dedupAndReclaim();
    assertThat(get("second")).isEqualTo(bytes);

    delete("second");
    awaitStoredBytes(0);
    long retries = metric("onefold_inline_stale_retries_total");
    assertThat(skippedBy(() -> put("third", bytes))).isZero();
    assertThat(metric("onefold_inline_stale_retries_total")).isGreaterThan(retries);
    assertThat(get("third")).isEqualTo(bytes);
  }

  @Test
  void aBucketWithoutThePolicyNeitherSkipsNorShowsItsData() {
    byte[] bytes = data(102, BYTES);
    put("first", bytes);
    assertThat(skippedBy(() -> put("second", bytes))).isZero();

    makeInlineBucket("inline");
    assertThat(skippedBy(() -> putInto("inline", bytes))).isZero();
    assertThat(skippedBy(() -> put("third", bytes))).isZero();
  }

  @Test
  void nothingIsSkippedAcrossScopesOrEncryptions() {
    byte[] bytes = data(103, BYTES);
    setInline(BUCKET);
    put("plain", bytes);
    makeInlineBucket("shared");
    makeInlineBucket("tenant");
    server.admin().setPolicy("tenant", "scope", "bucket");
    Runnable encrypted = () -> put("encrypted", bytes, r -> r.serverSideEncryption("AES256"));

    assertThat(skippedBy(() -> putInto("shared", bytes))).isEqualTo(BYTES);
    assertThat(skippedBy(() -> putInto("tenant", bytes))).isZero();
    assertThat(skippedBy(() -> putInto("tenant", bytes))).isEqualTo(BYTES);
    assertThat(skippedBy(encrypted)).isZero();
    assertThat(skippedBy(encrypted)).isEqualTo(BYTES);
    assertThat(get("encrypted")).isEqualTo(bytes);
    assertThat(
            skippedBy(
                () ->
                    put(
                        "off",
                        bytes,
                        r -> r.overrideConfiguration(o -> o.putHeader("x-onefold-dedup", "off")))))
        .isZero();
  }

  @Test
  void writersWithoutAKeySkipNothing() {
    String text = "known to the gateway";
    setInline(BUCKET);
    s3.putBucketPolicy(
        r ->
            r.bucket(BUCKET)
                .policy(
                    """
        {"Version": "2012-10-17", "Statement": [{"Effect": "Allow", "Principal": "*",
          "Action": "s3:PutObject", "Resource": "arn:aws:s3:::bucket/*"}]}"""));
    put("first", text.getBytes(UTF_8));
    String presigned =
        "/bucket/link" + BrowserSigner.signQuery("PUT", "/bucket/link", Duration.ofMinutes(5));

    for (String target : List.of("/bucket/anonymous", presigned)) {
      assertThat(skippedBy(() -> server.s3().http().send("PUT", target, text).ok())).isZero();
    }
    assertThat(skippedBy(() -> put("second", text.getBytes(UTF_8)))).isEqualTo(text.length());
  }

  private void makeInlineBucket(String bucket) {
    s3.createBucket(r -> r.bucket(bucket));
    setInline(bucket);
  }

  private void setInline(String bucket) {
    server.admin().send("PUT", "/buckets/" + bucket + "/policy", "{\"inline\": true}");
  }

  private void putInto(String bucket, byte[] bytes) {
    s3.putObject(r -> r.bucket(bucket).key("key"), RequestBody.fromBytes(bytes));
  }

  private long skippedBy(Runnable upload) {
    long before = metric("onefold_inline_skipped_bytes_total");
    upload.run();
    return metric("onefold_inline_skipped_bytes_total") - before;
  }

  private long metric(String name) {
    String line =
        server
            .admin()
            .http()
            .get("/metrics")
            .ok()
            .text()
            .lines()
            .filter(each -> each.startsWith(name + " "))
            .findFirst()
            .orElseThrow();
    return (long) Double.parseDouble(line.substring(name.length()));
  }
}
