package io.onefold.systemtest.s3;

import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.core.encryption.EncryptionKey;
import io.onefold.gateway.protocol.Digests;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import software.amazon.awssdk.awscore.AwsRequestOverrideConfiguration;
import software.amazon.awssdk.core.ResponseBytes;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.services.s3.model.ChecksumAlgorithm;
import software.amazon.awssdk.services.s3.model.ChecksumMode;
import software.amazon.awssdk.services.s3.model.CompleteMultipartUploadRequest;
import software.amazon.awssdk.services.s3.model.CompleteMultipartUploadResponse;
import software.amazon.awssdk.services.s3.model.CompletedPart;
import software.amazon.awssdk.services.s3.model.CopyObjectResponse;
import software.amazon.awssdk.services.s3.model.CopyPartResult;
import software.amazon.awssdk.services.s3.model.GetObjectAttributesResponse;
import software.amazon.awssdk.services.s3.model.GetObjectResponse;
import software.amazon.awssdk.services.s3.model.ObjectAttributes;
import software.amazon.awssdk.services.s3.model.ObjectIdentifier;
import software.amazon.awssdk.services.s3.model.ObjectVersion;
import software.amazon.awssdk.services.s3.model.Part;
import software.amazon.awssdk.services.s3.model.PutObjectResponse;
import software.amazon.awssdk.services.s3.model.S3Error;
import software.amazon.awssdk.services.s3.model.S3Object;
import software.amazon.awssdk.services.s3.model.ServerSideEncryption;
import software.amazon.awssdk.services.s3.model.ServerSideEncryptionRule;
import software.amazon.awssdk.services.s3.model.UploadPartResponse;

class EncryptionTest extends S3Fixture {
  private static final byte[] DATA = data(1, 300_000);
  private static final String OF_OBJECT = "x-amz-server-side-encryption-customer-";
  private static final String OF_SOURCE = "x-amz-copy-source-server-side-encryption-customer-";

  enum Mode {
    PLAIN,
    SSE_S3,
    SSE_C;

    void write(AwsRequestOverrideConfiguration.Builder request) {
      if (this == SSE_S3) {
        request.putHeader("x-amz-server-side-encryption", "AES256");
      }
      read(request);
    }

    void read(AwsRequestOverrideConfiguration.Builder request) {
      if (this == SSE_C) {
        sendKey(request, OF_OBJECT, 1);
      }
    }

    void copyFrom(AwsRequestOverrideConfiguration.Builder request) {
      if (this == SSE_C) {
        sendKey(request, OF_SOURCE, 1);
      }
    }
  }

  @ParameterizedTest
  @EnumSource
  void objectReadsBackWithItsEtagAndChecksum(Mode mode) {
    PutObjectResponse put =
        put(
            "key",
            DATA,
            r -> r.overrideConfiguration(mode::write).checksumAlgorithm(ChecksumAlgorithm.SHA256));
    put("empty", new byte[0], r -> r.overrideConfiguration(mode::write));

    GetObjectResponse got = assertStored("key", DATA, mode);
    assertStored("empty", new byte[0], mode);
    assertThat(got.eTag()).isEqualTo(put.eTag());
    assertThat(got.eTag().contains(Digests.hex(Digests.md5().digest(DATA))))
        .isEqualTo(mode != Mode.SSE_C);
    assertThat(got.checksumSHA256()).isNotNull().isEqualTo(put.checksumSHA256());
    assertThat(
            get("key", r -> r.overrideConfiguration(mode::read).range("bytes=70000-270000"))
                .asByteArray())
        .isEqualTo(Arrays.copyOfRange(DATA, 70_000, 270_001));
    assertThat(s3.listObjectsV2(r -> r.bucket(BUCKET).prefix("key")).contents())
        .map(S3Object::eTag)
        .containsExactly(put.eTag());
    assertThat(s3.listObjectVersions(r -> r.bucket(BUCKET).prefix("key")).versions())
        .map(ObjectVersion::eTag)
        .containsExactly(put.eTag());
    assertStatus(
        304, () -> get("key", r -> r.overrideConfiguration(mode::read).ifNoneMatch(put.eTag())));
  }

  @ParameterizedTest
  @EnumSource
  void conditionsOfWritesSeeTheClientsEtag(Mode mode) {
    String first = put("key", DATA, r -> r.overrideConfiguration(mode::write)).eTag();
    assertStatus(412, () -> put("key", data(2, 10), r -> r.ifNoneMatch(first)));
    String second =
        put("key", data(2, 10), r -> r.overrideConfiguration(mode::write).ifMatch(first)).eTag();

    assertStatus(412, () -> put("key", DATA, r -> r.ifMatch(first)));
    assertStatus(412, () -> s3.deleteObject(r -> r.bucket(BUCKET).key("key").ifMatch(first)));
    assertThat(deleteInBatch(first)).map(S3Error::code).containsExactly("PreconditionFailed");
    assertStored("key", data(2, 10), mode);
    assertThat(deleteInBatch(second)).isEmpty();
    assertStatus(404, () -> put("key", DATA, r -> r.ifMatch(second)));
  }

  @ParameterizedTest
  @EnumSource
  void copyTakesTheEncryptionThatItsRequestNames(Mode from) {
    String etag = put("source", DATA, r -> r.overrideConfiguration(from::write)).eTag();
    for (Mode to : Mode.values()) {
      CopyObjectResponse copied =
          copy(
              "source",
              to.name(),
              r ->
                  r.copySourceIfMatch(etag)
                      .overrideConfiguration(
                          headers -> {
                            from.copyFrom(headers);
                            to.write(headers);
                          }));

      GetObjectResponse got = assertStored(to.name(), DATA, to);
      assertThat(copied.copyObjectResult().eTag()).isEqualTo(got.eTag());
      assertThat(copied.serverSideEncryption()).isEqualTo(got.serverSideEncryption());
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"SSE_S3", "SSE_C"})
  void uploadTakesPartsFromABodyAndFromAnotherEncryption(Mode mode) {
    Mode other = mode == Mode.SSE_C ? Mode.SSE_S3 : Mode.SSE_C;
    byte[] large = data(2, 5 * MIB);
    put("source", DATA, r -> r.overrideConfiguration(other::write));
    String id =
        s3.createMultipartUpload(
                r ->
                    r.bucket(BUCKET)
                        .key("key")
                        .checksumAlgorithm(ChecksumAlgorithm.CRC32)
                        .overrideConfiguration(mode::write))
            .uploadId();
    UploadPartResponse first =
        s3.uploadPart(
            r ->
                r.bucket(BUCKET)
                    .key("key")
                    .uploadId(id)
                    .partNumber(1)
                    .overrideConfiguration(mode::read),
            RequestBody.fromBytes(large));
    CopyPartResult second =
        s3.uploadPartCopy(
                r ->
                    r.sourceBucket(BUCKET)
                        .sourceKey("source")
                        .destinationBucket(BUCKET)
                        .destinationKey("key")
                        .uploadId(id)
                        .partNumber(2)
                        .overrideConfiguration(
                            headers -> {
                              other.copyFrom(headers);
                              mode.read(headers);
                            }))
            .copyPartResult();
    assertThat(s3.listParts(r -> r.bucket(BUCKET).key("key").uploadId(id)).parts())
        .map(Part::eTag)
        .containsExactly(first.eTag(), second.eTag());
    CompleteMultipartUploadRequest complete =
        CompleteMultipartUploadRequest.builder()
            .bucket(BUCKET)
            .key("key")
            .uploadId(id)
            .overrideConfiguration(mode::read)
            .multipartUpload(
                upload ->
                    upload.parts(
                        part ->
                            part.partNumber(1)
                                .eTag(first.eTag())
                                .checksumCRC32(first.checksumCRC32()),
                        part ->
                            part.partNumber(2)
                                .eTag(second.eTag())
                                .checksumCRC32(second.checksumCRC32())))
            .build();

    CompleteMultipartUploadResponse done = s3.completeMultipartUpload(complete);

    assertThat(s3.completeMultipartUpload(complete).checksumCRC32())
        .isEqualTo(done.checksumCRC32())
        .endsWith("-2");
    assertThat(
            assertStored(
                    "key",
                    ByteBuffer.allocate(large.length + DATA.length).put(large).put(DATA).array(),
                    mode)
                .eTag())
        .isEqualTo(done.eTag());
    assertThat(
            get(
                    "key",
                    r ->
                        r.overrideConfiguration(mode::read)
                            .partNumber(2)
                            .checksumMode(ChecksumMode.ENABLED))
                .response()
                .checksumCRC32())
        .isEqualTo(second.checksumCRC32());
    GetObjectAttributesResponse attributes =
        s3.getObjectAttributes(
            r ->
                r.bucket(BUCKET)
                    .key("key")
                    .objectAttributes(ObjectAttributes.OBJECT_PARTS)
                    .overrideConfiguration(mode::read));
    assertThat(attributes.objectParts().parts().get(0).checksumCRC32())
        .isEqualTo(first.checksumCRC32());
  }

  @Test
  void partsNeedTheCustomerKeyAndTheCompletionDoesNot() {
    String id =
        s3.createMultipartUpload(
                r -> r.bucket(BUCKET).key("key").overrideConfiguration(Mode.SSE_C::write))
            .uploadId();
    assertError("InvalidRequest", () -> uploadPart(id, headers -> {}));
    assertError("InvalidArgument", () -> uploadPart(id, headers -> sendKey(headers, OF_OBJECT, 2)));
    CompletedPart part =
        CompletedPart.builder().partNumber(1).eTag(uploadPart(id, Mode.SSE_C::read)).build();

    s3.completeMultipartUpload(
        r ->
            r.bucket(BUCKET).key("key").uploadId(id).multipartUpload(upload -> upload.parts(part)));

    assertStored("key", DATA, Mode.SSE_C);
  }

  @Test
  void bucketKeyIsRefusedOnAWrite() {
    assertError(
        "NotImplemented",
        () -> put("key", DATA, r -> r.serverSideEncryption("AES256").bucketKeyEnabled(true)));
    put("key", DATA, r -> r.serverSideEncryption("AES256").bucketKeyEnabled(false));
  }

  @Test
  void missingOrWrongCustomerKeyIsRefused() {
    put("key", DATA, r -> r.overrideConfiguration(Mode.SSE_C::write));
    put("plain", DATA);

    assertError("InvalidRequest", () -> get("key"));
    assertStatus(400, () -> head("key"));
    assertError("InvalidRequest", () -> copy("key", "copy", r -> {}));
    assertError(
        "InvalidArgument",
        () -> get("key", r -> r.overrideConfiguration(headers -> sendKey(headers, OF_OBJECT, 2))));
    assertError(
        "InvalidRequest", () -> get("plain", r -> r.overrideConfiguration(Mode.SSE_C::read)));
    assertError("InvalidArgument", () -> put("new", DATA, r -> r.sseCustomerAlgorithm("AES256")));
    assertError(
        "InvalidArgument",
        () ->
            put(
                "new",
                DATA,
                r ->
                    r.sseCustomerAlgorithm("AES256")
                        .sseCustomerKey("c2hvcnQ=")
                        .sseCustomerKeyMD5("x")));
    assertError(
        "InvalidArgument",
        () ->
            put(
                "new",
                DATA,
                r ->
                    r.serverSideEncryption(ServerSideEncryption.AES256)
                        .overrideConfiguration(Mode.SSE_C::write)));
    assertError("InvalidArgument", () -> put("new", DATA, r -> r.serverSideEncryption("AES192")));
    assertThat(keys()).containsExactly("key", "plain");
  }

  @Test
  void defaultOfABucketAppliesToWritesThatNameNoEncryption() {
    put("old", DATA);
    assertError("NotImplemented", () -> setDefault(ServerSideEncryption.AWS_KMS));
    assertError(
        "ServerSideEncryptionConfigurationNotFoundError",
        () -> s3.getBucketEncryption(r -> r.bucket(BUCKET)));

    setDefault(ServerSideEncryption.AES256);
    put("new", DATA);
    put(
        "unshared",
        DATA,
        r -> r.overrideConfiguration(headers -> headers.putHeader("x-onefold-dedup", "off")));
    put("own key", DATA, r -> r.overrideConfiguration(Mode.SSE_C::write));
    copy("old", "copy", r -> {});
    assertThat(
            s3.getBucketEncryption(r -> r.bucket(BUCKET))
                .serverSideEncryptionConfiguration()
                .rules()
                .get(0)
                .applyServerSideEncryptionByDefault()
                .sseAlgorithm())
        .isEqualTo(ServerSideEncryption.AES256);
    assertThat(server.admin().get("/buckets").findValue("encryptsByDefault").asBoolean()).isTrue();
    s3.deleteBucketEncryption(r -> r.bucket(BUCKET));
    put("later", DATA);

    List.of("old", "later").forEach(key -> assertStored(key, DATA, Mode.PLAIN));
    List.of("new", "unshared", "copy").forEach(key -> assertStored(key, DATA, Mode.SSE_S3));
    assertStored("own key", DATA, Mode.SSE_C);
  }

  private GetObjectResponse assertStored(String key, byte[] expected, Mode mode) {
    ResponseBytes<GetObjectResponse> got =
        get(key, r -> r.overrideConfiguration(mode::read).checksumMode(ChecksumMode.ENABLED));
    assertThat(Arrays.mismatch(got.asByteArray(), expected))
        .as("first wrong byte of %s", key)
        .isEqualTo(-1);
    assertThat(got.response().serverSideEncryptionAsString())
        .isEqualTo(mode == Mode.SSE_S3 ? "AES256" : null);
    assertThat(got.response().sseCustomerAlgorithm())
        .isEqualTo(mode == Mode.SSE_C ? "AES256" : null);
    return got.response();
  }

  private String uploadPart(String id, Consumer<AwsRequestOverrideConfiguration.Builder> headers) {
    return s3.uploadPart(
            r ->
                r.bucket(BUCKET)
                    .key("key")
                    .uploadId(id)
                    .partNumber(1)
                    .overrideConfiguration(headers),
            RequestBody.fromBytes(DATA))
        .eTag();
  }

  private List<S3Error> deleteInBatch(String etag) {
    ObjectIdentifier object = ObjectIdentifier.builder().key("key").eTag(etag).build();
    return s3.deleteObjects(r -> r.bucket(BUCKET).delete(delete -> delete.objects(object)))
        .errors();
  }

  private void setDefault(ServerSideEncryption algorithm) {
    ServerSideEncryptionRule rule =
        ServerSideEncryptionRule.builder()
            .applyServerSideEncryptionByDefault(byDefault -> byDefault.sseAlgorithm(algorithm))
            .build();
    s3.putBucketEncryption(
        r -> r.bucket(BUCKET).serverSideEncryptionConfiguration(settings -> settings.rules(rule)));
  }

  private static void sendKey(
      AwsRequestOverrideConfiguration.Builder request, String prefix, int seed) {
    byte[] key = data(seed, EncryptionKey.BYTES);
    request
        .putHeader(prefix + "algorithm", "AES256")
        .putHeader(prefix + "key", Base64.getEncoder().encodeToString(key))
        .putHeader(
            prefix + "key-MD5", Base64.getEncoder().encodeToString(Digests.md5().digest(key)));
  }
}
