package io.onefold.systemtest.s3;

import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.systemtest.harness.ChildProcess;
import io.onefold.systemtest.harness.ChildProcessServer;
import io.onefold.systemtest.harness.TestPorts;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.util.Base64;
import java.util.Map;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.http.apache5.Apache5HttpClient;
import software.amazon.awssdk.services.s3.S3Client;

class HttpsTest {
  private static final String PASSWORD = "password";

  @Test
  void usersCertificateServesTheSdk(@TempDir Path folder)
      throws IOException, GeneralSecurityException {
    String keytool = Path.of(System.getProperty("java.home"), "bin", "keytool").toString();
    ChildProcess.run(
            folder,
            Map.of(),
            keytool,
            "-genkeypair",
            "-keyalg",
            "EC",
            "-alias",
            "s3",
            "-dname",
            "CN=localhost",
            "-ext",
            "san=ip:127.0.0.1",
            "-keystore",
            "store",
            "-storepass",
            PASSWORD)
        .ok();
    KeyStore store = KeyStore.getInstance(folder.resolve("store").toFile(), PASSWORD.toCharArray());
    String certificate = pem(folder, "CERTIFICATE", store.getCertificate("s3").getEncoded());
    String key =
        pem(folder, "PRIVATE KEY", store.getKey("s3", PASSWORD.toCharArray()).getEncoded());
    TrustManagerFactory trust =
        TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
    trust.init(store);
    byte[] bytes = S3Fixture.data(1, 300_000);

    try (ChildProcessServer server =
            new ChildProcessServer(
                folder.resolve("data"),
                TestPorts.free(),
                SharedServer.SECRETS,
                "--https-cert",
                certificate,
                "--https-key",
                key);
        S3Client s3 =
            S3Fixture.client(URI.create("https://127.0.0.1:" + server.ports().s3()), S3Fixture.ROOT)
                .httpClientBuilder(
                    Apache5HttpClient.builder().tlsTrustManagersProvider(trust::getTrustManagers))
                .build()) {
      server.restart();
      s3.createBucket(r -> r.bucket("bucket"));
      s3.putObject(r -> r.bucket("bucket").key("key"), RequestBody.fromBytes(bytes));
      assertThat(s3.getObjectAsBytes(r -> r.bucket("bucket").key("key")).asByteArray())
          .isEqualTo(bytes);

      SSLContext tls = SSLContext.getInstance("TLS");
      tls.init(null, trust.getTrustManagers(), null);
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

  private static String pem(Path folder, String kind, byte[] der) throws IOException {
    String text =
        "-----BEGIN %s-----\n%s\n-----END %s-----\n"
            .formatted(kind, Base64.getMimeEncoder().encodeToString(der), kind);
    return Files.writeString(folder.resolve(kind + ".pem"), text).toString();
  }
}
