package io.onefold.systemtest.s3;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import software.amazon.awssdk.checksums.DefaultChecksumAlgorithm;
import software.amazon.awssdk.http.auth.aws.signer.AwsV4HttpSigner;
import software.amazon.awssdk.http.auth.spi.signer.SignRequest;
import software.amazon.awssdk.http.auth.spi.signer.SignerProperty;
import software.amazon.awssdk.identity.spi.AwsCredentialsIdentity;

class BodiesTest extends S3Fixture {
  private static final String BODY = "data".repeat(50_000);
  private static final Consumer<SignRequest.Builder<AwsCredentialsIdentity>> IN_CHUNKS =
      with(AwsV4HttpSigner.CHUNK_ENCODING_ENABLED, true);
  private static final Consumer<SignRequest.Builder<AwsCredentialsIdentity>> WITH_TRAILER =
      IN_CHUNKS.andThen(with(AwsV4HttpSigner.CHECKSUM_ALGORITHM, DefaultChecksumAlgorithm.CRC32));
  private static final Consumer<SignRequest.Builder<AwsCredentialsIdentity>> UNSIGNED =
      with(AwsV4HttpSigner.PAYLOAD_SIGNING_ENABLED, false);

  @Test
  void clientThatSendsItsWholeBodyFirstStillReadsAnEarlyError() throws IOException {
    String part = "part".repeat(8 * MIB);
    assertThat(exchange("PUT", "/bucket/key?partNumber=1&uploadId=gone", part))
        .contains("<Code>NoSuchUpload</Code>");
    assertThat(exchange("PUT", "/missing/key", part, "Expect", "100-continue"))
        .contains("<Code>NoSuchBucket</Code>");
    assertThat(exchange("PUT", "/bucket?tagging", part))
        .contains("<Code>MaxMessageLengthExceeded</Code>");
  }

  @Test
  void everyKindOfBodyIsStoredWithoutItsFraming() throws IOException {
    Map<String, RawS3Connection.Sent> kinds =
        Map.of(
            "UNSIGNED-PAYLOAD", sign(UNSIGNED),
            "STREAMING-AWS4-HMAC-SHA256-PAYLOAD", sign(IN_CHUNKS),
            "STREAMING-AWS4-HMAC-SHA256-PAYLOAD-TRAILER", sign(WITH_TRAILER),
            "STREAMING-UNSIGNED-PAYLOAD-TRAILER", sign(WITH_TRAILER.andThen(UNSIGNED)));
    for (Map.Entry<String, RawS3Connection.Sent> kind : kinds.entrySet()) {
      assertThat(kind.getValue().head()).contains(": " + kind.getKey() + "\r\n");
      assertThat(send(kind.getValue().whole())).startsWith("HTTP/1.1 200");
      assertThat(get("key")).asString(UTF_8).isEqualTo(BODY);
      assertThat(head("key").contentEncoding()).isNull();
      delete("key");
    }
  }

  @Test
  void bodyThatWasChangedOnItsWayStoresNothing() throws IOException {
    String crc = ChecksumsTest.crc32(BODY.getBytes(UTF_8));
    assertThat(send(sign(r -> {}).whole().replaceFirst("datadata", "datadate")))
        .contains("XAmzContentSHA256Mismatch");
    assertThat(send(sign(IN_CHUNKS).whole().replace("data\r\n0;", "date\r\n0;")))
        .contains("SignatureDoesNotMatch");
    assertThat(send(sign(WITH_TRAILER).whole().replace(crc, "AAAAAA==")))
        .contains("SignatureDoesNotMatch");
    assertThat(send(sign(WITH_TRAILER.andThen(UNSIGNED)).whole().replace(crc, "AAAAAA==")))
        .contains("BadDigest");
    assertThat(send(sign(WITH_TRAILER.andThen(UNSIGNED)).whole().replace("crc32:", "sha1: ")))
        .contains("MalformedTrailerError");
    assertThat(keys()).isEmpty();
  }

  @Test
  void uploadThatIsCutOffLeavesTheOldObject() throws IOException {
    put("key", data(1, 10));
    for (RawS3Connection.Sent sent : List.of(sign(UNSIGNED), sign(WITH_TRAILER))) {
      try (RawS3Connection wire = wire()) {
        assertThat(wire.sendAndHangUp(sent.head() + sent.body().substring(0, 150_000)))
            .doesNotContain("200 OK");
      }
    }
    dedupAndReclaim();
    assertThat(get("key")).isEqualTo(data(1, 10));
  }

  @Test
  void emptyBodyIsAskedForAndTheConnectionStaysInStep() throws IOException {
    RawS3Connection.Sent next =
        RawS3Connection.sign("PUT", endpoint + "/bucket/next", "next", "Expect", "100-continue");
    try (RawS3Connection wire = wire()) {
      assertThat(
              wire.send(
                  RawS3Connection.sign(
                          "PUT", endpoint + "/bucket/empty", "", "Expect", "100-continue")
                      .head()))
          .startsWith("HTTP/1.1 100");
      assertThat(wire.receive()).startsWith("HTTP/1.1 200");
      assertThat(wire.send(next.head())).startsWith("HTTP/1.1 100");
      assertThat(wire.send(next.body())).startsWith("HTTP/1.1 200");
    }
    dedupAndReclaim();
    assertThat(get("empty")).isEmpty();
    assertThat(get("next")).asString(UTF_8).isEqualTo("next");
  }

  @Test
  void bodyThatWouldBeRefusedIsNotAskedFor() throws IOException {
    assertThat(
            send(
                RawS3Connection.sign(
                        "PUT", endpoint + "/missing/key", BODY, "Expect", "100-continue")
                    .head()))
        .startsWith("HTTP/1.1 404")
        .contains("Connection: close");
  }

  @Test
  void xmlPastItsLimitIsRefused() throws IOException {
    assertThat(
            send(
                RawS3Connection.sign(
                        "PUT", endpoint + "/bucket?tagging", " ".repeat((256 << 10) + 1))
                    .whole()))
        .contains("MaxMessageLengthExceeded");
  }

  private static <T> Consumer<SignRequest.Builder<AwsCredentialsIdentity>> with(
      SignerProperty<T> property, T value) {
    return r -> r.putProperty(property, value);
  }

  /** The SDK leaves a body unsigned only when it takes the URL for HTTPS. */
  private RawS3Connection.Sent sign(Consumer<SignRequest.Builder<AwsCredentialsIdentity>> kind)
      throws IOException {
    return RawS3Connection.sign(
        "PUT", "https://" + endpoint.getAuthority() + "/bucket/key", BODY, kind);
  }

  private String send(String request) throws IOException {
    try (RawS3Connection wire = wire()) {
      return wire.send(request);
    }
  }
}
