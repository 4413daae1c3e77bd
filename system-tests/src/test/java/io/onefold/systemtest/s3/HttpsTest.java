package io.onefold.systemtest.s3;

import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.core.tls.KeyAndTrustManagers;
import io.onefold.core.tls.PemParser;
import io.onefold.systemtest.harness.ChildProcessServer;
import io.onefold.systemtest.harness.SelfSignedCertificate;
import io.onefold.systemtest.harness.TestPorts;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.time.Duration;
import java.time.Instant;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManager;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.http.apache5.Apache5HttpClient;
import software.amazon.awssdk.services.s3.S3Client;

class HttpsTest {
  @Test
  void usersCertificateServesTheSdk(@TempDir Path folder)
      throws IOException, GeneralSecurityException {
    SelfSignedCertificate files =
        SelfSignedCertificate.create(
            folder.resolve("https"), Instant.now().plus(Duration.ofDays(1)));
    TrustManager[] trust = {
      KeyAndTrustManagers.trusting(PemParser.certificates(Files.readAllBytes(files.certificate())))
    };
    byte[] bytes = S3Fixture.data(1, 300_000);

    try (ChildProcessServer server =
            new ChildProcessServer(
                folder.resolve("data"),
                TestPorts.free(),
                SharedServer.SECRETS,
                "--https-cert",
                files.certificate().toString(),
                "--https-key",
                files.key().toString());
        S3Client s3 =
            S3Fixture.client(URI.create("https://127.0.0.1:" + server.ports().s3()), S3Fixture.ROOT)
                .httpClientBuilder(
                    Apache5HttpClient.builder().tlsTrustManagersProvider(() -> trust))
                .build()) {
      server.restart();
      s3.createBucket(r -> r.bucket("bucket"));
      s3.putObject(r -> r.bucket("bucket").key("key"), RequestBody.fromBytes(bytes));
      assertThat(s3.getObjectAsBytes(r -> r.bucket("bucket").key("key")).asByteArray())
          .isEqualTo(bytes);

      SSLContext tls = SSLContext.getInstance("TLS");
      tls.init(null, trust, null);
      try (RawS3Connection wire =
          new RawS3Connection(
              tls.getSocketFactory().createSocket("127.0.0.1", server.ports().s3()))) {
        RawS3Connection.Sent refused =
            RawS3Connection.sign(
                "PUT", "https://127.0.0.1/missing/key", "x".repeat(32 * S3Fixture.MIB));
        assertThat(wire.send(refused.whole())).contains("<Code>NoSuchBucket</Code>");
      }
    }
  }
}
