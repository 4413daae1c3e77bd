package io.onefold.systemtest.s3;

import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.systemtest.harness.HttpTestClient;
import java.io.IOException;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import software.amazon.awssdk.auth.credentials.AwsBasicCredentials;
import software.amazon.awssdk.auth.credentials.StaticCredentialsProvider;
import software.amazon.awssdk.http.auth.aws.signer.AwsV4HttpSigner;
import software.amazon.awssdk.http.auth.spi.signer.SignRequest;
import software.amazon.awssdk.identity.spi.AwsCredentialsIdentity;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.presigner.S3Presigner;

class SignaturesTest extends S3Fixture {
  @Test
  void unsignedRequestAndWrongKeysAreRefused() {
    assertThat(server.s3().http().get("/bucket").text()).contains("<Code>AccessDenied</Code>");
    try (S3Client unknownKeyClient =
            client(endpoint, AwsBasicCredentials.create("nobody", SharedServer.SECRET_KEY))
                .build();
        S3Client mistaken =
            client(endpoint, AwsBasicCredentials.create(SharedServer.ACCESS_KEY, "wrong"))
                .build()) {
      assertError("InvalidAccessKeyId", unknownKeyClient::listBuckets);
      assertError("SignatureDoesNotMatch", mistaken::listBuckets);
    }
  }

  @ParameterizedTest
  @CsvSource({"-20,RequestTimeTooSkewed", "-10,200 OK", "10,200 OK", "20,RequestTimeTooSkewed"})
  void clockMayBeOffByAQuarterOfAnHour(int minutes, String answer) throws IOException {
    assertThat(
            send(
                RawS3Connection.sign(
                        "GET", endpoint + "/bucket", "", at(Duration.ofMinutes(minutes)))
                    .whole()))
        .contains(answer);
  }

  @Test
  void signatureCoversMethodPathQueryAndHeaders() throws IOException {
    String request =
        RawS3Connection.sign("PUT", endpoint + "/bucket/key?x-id=a", "", "x-amz-meta-m", "one")
            .whole();
    Map<String, String> edits =
        Map.of("PUT ", "DELETE ", "/key", "/other", "x-id=a", "x-id=b", ": one", ": two");
    for (Map.Entry<String, String> edit : edits.entrySet()) {
      assertThat(send(request.replace(edit.getKey(), edit.getValue())))
          .contains("SignatureDoesNotMatch");
    }
    assertThat(keys()).isEmpty();
  }

  @Test
  void presignedUrlsDoOnlyWhatWasSigned() {
    put("private", data(1, 10));
    HttpTestClient plain = server.s3().http();
    try (S3Presigner presigner =
        S3Presigner.builder()
            .endpointOverride(endpoint)
            .region(Region.EU_WEST_1)
            .credentialsProvider(StaticCredentialsProvider.create(ROOT))
            .build()) {
      String upload =
          presigner
              .presignPutObject(
                  p ->
                      p.signatureDuration(Duration.ofHours(1))
                          .putObjectRequest(r -> r.bucket(BUCKET).key("a+b c")))
              .url()
              .getFile();
      String download =
          presigner
              .presignGetObject(
                  p ->
                      p.signatureDuration(Duration.ofHours(1))
                          .getObjectRequest(r -> r.bucket(BUCKET).key("a+b c")))
              .url()
              .getFile();

      plain.send("PUT", upload, "shared").ok();
      assertThat(plain.send("PUT", upload, "", "x-amz-copy-source", "bucket/private").status())
          .isEqualTo(403);
      assertThat(plain.send("DELETE", download, "").status()).isEqualTo(403);
      assertThat(plain.get(download).text()).isEqualTo("shared");
    }
  }

  @ParameterizedTest
  @CsvSource({"-50,200 OK", "-70,Request has expired", "20,not valid yet"})
  void presignedUrlLastsAsLongAsItSays(int minutes, String answer) throws IOException {
    RawS3Connection.Sent sent =
        RawS3Connection.sign(
            "GET",
            "https://" + endpoint.getAuthority() + "/bucket",
            "",
            at(Duration.ofMinutes(minutes))
                .andThen(
                    r ->
                        r.putProperty(
                                AwsV4HttpSigner.AUTH_LOCATION,
                                AwsV4HttpSigner.AuthLocation.QUERY_STRING)
                            .putProperty(AwsV4HttpSigner.PAYLOAD_SIGNING_ENABLED, false)
                            .putProperty(
                                AwsV4HttpSigner.EXPIRATION_DURATION, Duration.ofHours(1))));
    assertThat(send(sent.whole())).contains(answer);
  }

  @Test
  void urlOfVersion2DoesOnlyWhatWasSigned() throws IOException {
    HttpTestClient plain = server.s3().http();
    String query = BrowserSigner.signQuery("PUT", "/bucket/key", Duration.ofHours(1));
    String upload = "/bucket/key" + query;

    plain.send("PUT", upload, "shared").ok();
    assertThat(
            List.of(
                plain.send("PUT", "/bucket/other" + query, ""),
                plain.send("DELETE", upload, ""),
                plain.send("PUT", upload + "&tagging", ""),
                plain.send("PUT", upload + "&x-amz-acl=public-read", ""),
                plain.send("PUT", upload, "", "x-amz-copy-source", "bucket/private"),
                plain.send("PUT", upload, "", "Content-Type", "text/html")))
        .allSatisfy(reply -> assertThat(reply.text()).contains("SignatureDoesNotMatch"));
    assertThat(
            send(
                "PUT "
                    + upload
                    + " HTTP/1.1\r\nHost: other."
                    + SharedServer.DOMAIN
                    + "\r\nContent-Length: 0\r\n\r\n"))
        .contains("SignatureDoesNotMatch");
    assertThat(
            send(
                "GET /key"
                    + BrowserSigner.signQuery("GET", "/bucket/key", Duration.ofHours(1))
                    + " HTTP/1.1\r\nHost: bucket."
                    + SharedServer.DOMAIN
                    + "\r\n\r\n"))
        .endsWith("shared");
    assertThat(
            plain
                .send(
                    "PUT",
                    "/bucket"
                        + BrowserSigner.signQuery("PUT", "/bucket", Duration.ofHours(1))
                        + "&publicAccessBlock",
                    "")
                .text())
        .contains("does not cover");
    assertThat(
            plain
                .get(
                    "/bucket/key"
                        + BrowserSigner.signQuery("GET", "/bucket/key", Duration.ofMinutes(-1)))
                .text())
        .contains("Request has expired");
  }

  private static Consumer<SignRequest.Builder<AwsCredentialsIdentity>> at(Duration offset) {
    return r ->
        r.putProperty(AwsV4HttpSigner.SIGNING_CLOCK, Clock.offset(Clock.systemUTC(), offset));
  }

  private String send(String request) throws IOException {
    try (RawS3Connection wire = wire()) {
      return wire.send(request);
    }
  }
}
