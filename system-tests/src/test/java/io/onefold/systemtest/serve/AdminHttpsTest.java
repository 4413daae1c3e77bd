package io.onefold.systemtest.serve;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.onefold.cluster.tls.CertificateAuthority;
import io.onefold.systemtest.harness.CommandResult;
import io.onefold.systemtest.harness.HttpTestClient;
import io.onefold.systemtest.harness.InProcessServer;
import io.onefold.systemtest.harness.SelfSignedCertificate;
import io.onefold.systemtest.harness.TestPorts;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.security.SecureRandom;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;

/** One server whose admin port and S3 port serve HTTPS, each from files of its own. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class AdminHttpsTest {
  private static final Instant EXPIRY = Instant.parse("2100-01-01T00:00:00Z");

  private Path folder;
  private SelfSignedCertificate admin;
  private SelfSignedCertificate s3;
  private InProcessServer server;

  @BeforeAll
  void start(@TempDir Path scratch) throws IOException {
    folder = scratch;
    admin = SelfSignedCertificate.create(folder.resolve("admin"), EXPIRY);
    s3 = SelfSignedCertificate.create(folder.resolve("s3"), EXPIRY);
    CommandResult.ofCommand(Map.of(), "certs", folder.resolve("tls").toString()).ok();
    server =
        new InProcessServer(
            folder.resolve("data"),
            TestPorts.free(),
            Map.of(),
            "--admin-https-cert=" + admin.certificate(),
            "--admin-https-key=" + admin.key(),
            "--https-cert=" + s3.certificate(),
            "--https-key=" + s3.key(),
            "--tls-dir=" + folder.resolve("tls"),
            "--buckets=photos,logs");
    server.launch();
    await().atMost(Duration.ofMinutes(2)).until(() -> server.server().notReadyReasons().isEmpty());
  }

  @AfterAll
  void stop() {
    server.close();
  }

  @Test
  void aCommandVerifiesThePortByFlagOrVariable() {
    assertThat(
            server.command("policy", "photos", "--admin-ca", admin.certificate().toString()).ok())
        .contains("cluster");
    Map<String, String> variables =
        Map.of(
            "ONEFOLD_ADMIN_CA",
            admin.certificate().toString(),
            "ONEFOLD_ADMIN_URL",
            "127.0.0.1:" + server.ports().admin());
    assertThat(CommandResult.ofCommand(variables, "policy", "logs").ok()).contains("cluster");
  }

  @Test
  void aCommandRefusesWhatItCannotVerify() throws IOException {
    Path foreign = SelfSignedCertificate.create(folder.resolve("foreign"), EXPIRY).certificate();
    String port = ":" + server.ports().admin();
    String authority = "--admin-ca=" + admin.certificate();

    assertThat(status("--admin-url=https://127.0.0.1" + port))
        .contains("cannot verify", "--admin-ca");
    assertThat(status("--admin-ca=" + foreign)).contains("cannot verify");
    assertThat(status("--admin-url=https://localhost" + port, authority))
        .contains("cannot verify", "localhost");
    assertThat(status("--admin-url=http://127.0.0.1" + port, authority))
        .contains("cannot be verified");
    assertThat(status()).contains("serves HTTPS");
    assertThat(status("--admin-ca=" + admin.key())).contains("--admin-ca: ", "not a certificate");
    assertThat(status("--admin-ca=" + folder.resolve("absent"))).contains("no such file");
  }

  @Test
  void eachPortReloadsItsCertificateOnceBothFilesAreNew() throws IOException {
    Path old = Files.copy(admin.certificate(), folder.resolve("old.pem"));
    Instant later = EXPIRY.plus(Duration.ofDays(1));
    SelfSignedCertificate next = SelfSignedCertificate.create(folder.resolve("next"), later);
    HttpTestClient connected = HttpTestClient.https(server.ports().admin(), old, Map.of());
    connected.get("/ready").ok();

    replace(admin.certificate(), next.certificate());
    replace(s3.certificate(), next.certificate());
    replace(s3.key(), next.key());
    await().until(() -> expiry(connected, "s3").equals(later));
    HttpTestClient.https(server.ports().s3(), next.certificate(), Map.of()).get("/photos").ok();
    // The same poll has seen the admin port's new certificate beside its old key.
    server.command("status", "--admin-ca=" + old).ok();

    replace(admin.key(), next.key());
    await().until(() -> expiry(connected, "admin").equals(later));
    server.command("status", "--admin-ca=" + next.certificate()).ok();
    assertThat(status("--admin-ca=" + old)).contains("cannot verify");
  }

  @Test
  void theClustersPortsReloadARenewedCertificate() {
    HttpTestClient metrics =
        HttpTestClient.https(server.ports().admin(), admin.certificate(), Map.of());
    Instant before = expiry(metrics, "cluster");

    new CertificateAuthority(
            Clock.offset(Clock.systemUTC(), Duration.ofHours(1)), new SecureRandom())
        .renew(folder.resolve("tls"));

    await().untilAsserted(() -> assertThat(expiry(metrics, "cluster")).isAfter(before));
  }

  private String status(String... flags) {
    return server
        .command(Stream.concat(Stream.of("status"), Stream.of(flags)).toArray(String[]::new))
        .errorLine();
  }

  private static void replace(Path file, Path with) throws IOException {
    Files.copy(with, file, StandardCopyOption.REPLACE_EXISTING);
  }

  private static Instant expiry(HttpTestClient admin, String port) {
    String series = "onefold_certificate_expiry_timestamp_seconds{port=\"" + port + "\"} ";
    String line =
        admin
            .get("/metrics")
            .ok()
            .text()
            .lines()
            .filter(each -> each.startsWith(series))
            .findAny()
            .orElseThrow();
    return Instant.ofEpochSecond((long) Double.parseDouble(line.substring(series.length())));
  }
}
