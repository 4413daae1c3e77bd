package io.onefold.systemtest.s3;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.URLDecoder;
import java.nio.ByteBuffer;
import java.util.Base64;
import java.util.function.Consumer;
import java.util.zip.CRC32;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import software.amazon.awssdk.services.s3.model.ChecksumMode;
import software.amazon.awssdk.services.s3.model.GetObjectAttributesResponse;
import software.amazon.awssdk.services.s3.model.ObjectAttributes;
import software.amazon.awssdk.services.s3.model.PutObjectRequest;

class ChecksumsTest extends S3Fixture {
  private static final byte[] DIGITS = "123456789".getBytes(UTF_8);

  static String crc32(byte[] bytes) {
    CRC32 crc = new CRC32();
    crc.update(bytes);
    return Base64.getEncoder()
        .encodeToString(ByteBuffer.allocate(Integer.BYTES).putInt((int) crc.getValue()).array());
  }

  @ParameterizedTest
  @CsvSource({
    "crc32,y/Q5Jg==",
    "crc32c,4waSgw==",
    "crc64nvme,rosUhgp5mIg=",
    "sha1,98O8HYCOBHMq32eZZczDTKeuNEE=",
    "sha256,FeKw08M4keuw8e9gnsQZQgwg4yDOlMZfvIwzEkSOsiU="
  })
  void checksumIsVerifiedStoredAndReturned(String algorithm, String value) {
    String header = "x-amz-checksum-" + algorithm;
    Consumer<PutObjectRequest.Builder> withChecksum =
        r -> r.overrideConfiguration(settings -> settings.putHeader(header, value));

    assertThat(put("key", DIGITS, withChecksum).sdkHttpResponse().firstMatchingHeader(header))
        .contains(value);
    assertError("BadDigest", () -> put("key", data(1, 9), withChecksum));

    assertThat(head("key").sdkHttpResponse().firstMatchingHeader(header)).contains(value);
    assertThat(get("key")).isEqualTo(DIGITS);
  }

  /** The JavaScript SDK signs the checksum of no bytes into a URL, since it has no body yet. */
  @ParameterizedTest
  @CsvSource({"crc32,AAAAAA%3D%3D", "sha1,2jmj7l5rSw0yVb%2FvlWAYkK%2FYBwk%3D"})
  void checksumOfNoBytesInTheQueryIsIgnored(String algorithm, String empty) throws IOException {
    String name = "x-amz-checksum-" + algorithm;
    String query = name + "=" + empty + "&x-amz-sdk-checksum-algorithm=" + algorithm;
    assertThat(exchange("PUT", "/bucket/key?" + query, "123456789")).startsWith("HTTP/1.1 200");
    assertThat(get("key", r -> r.checksumMode(ChecksumMode.ENABLED)).asByteArray())
        .isEqualTo(DIGITS);
    String upload = s3.createMultipartUpload(r -> r.bucket(BUCKET).key("key")).uploadId();
    assertThat(exchange("PUT", "/bucket/key?partNumber=1&uploadId=" + upload + "&" + query, "part"))
        .startsWith("HTTP/1.1 200");
    assertThat(exchange("PUT", "/bucket/key", "other", name, URLDecoder.decode(empty, UTF_8)))
        .contains("BadDigest");
  }

  @Test
  void anyOtherChecksumInTheQueryIsVerified() throws IOException {
    String target = "/bucket/key?x-amz-checksum-crc32=y%2FQ5Jg%3D%3D";
    assertThat(exchange("PUT", target, "123456789")).startsWith("HTTP/1.1 200");
    assertThat(exchange("PUT", target, "other")).contains("BadDigest");
  }

  @ParameterizedTest
  @CsvSource({"XXHASH64,NotImplemented", "NONSENSE,InvalidRequest"})
  void onlyAnAlgorithmOfS3IsNotImplemented(String algorithm, String code) {
    assertError(
        code,
        () ->
            s3.createMultipartUpload(
                r -> r.bucket(BUCKET).key("key").checksumAlgorithm(algorithm)));
  }

  @Test
  void largeBodyThatFailsItsMd5StoresNothing() {
    assertError(
        "BadDigest",
        () -> put("key", data(1, 6 * MIB), r -> r.contentMD5("JfnnlDI7RTiF9RgfG2JNCw==")));
    assertError("InvalidDigest", () -> put("key", DIGITS, r -> r.contentMD5("short")));
    assertThat(keys()).isEmpty();
    awaitStoredBytes(0);
    put("key", DIGITS, r -> r.contentMD5("JfnnlDI7RTiF9RgfG2JNCw=="));
  }

  @Test
  void attributesHoldTheChecksumAndARangeHasNone() {
    put("key", DIGITS);
    GetObjectAttributesResponse attributes =
        s3.getObjectAttributes(
            r -> r.bucket(BUCKET).key("key").objectAttributes(ObjectAttributes.knownValues()));
    assertThat(attributes.checksum().checksumCRC32()).isEqualTo(crc32(DIGITS));
    assertThat(attributes.objectSize()).isEqualTo(9);
    assertThat(
            get("key", r -> r.range("bytes=1-2").checksumMode(ChecksumMode.ENABLED))
                .response()
                .checksumCRC32())
        .isNull();
  }
}
