package io.onefold.cluster.tls;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.onefold.core.rpc.Refusal;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.security.SecureRandom;
import java.time.Clock;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.List;
import javax.net.ssl.SSLContext;
import javax.net.ssl.X509TrustManager;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ClusterTlsTest {
  private final Instant now = Instant.now();

  @TempDir Path folder;

  private static Clock at(Instant instant) {
    return Clock.fixed(instant, ZoneOffset.UTC);
  }

  private Path create(String name) {
    Path dir = folder.resolve(name);
    new CertificateAuthority(at(now), new SecureRandom()).create(dir);
    return dir;
  }

  private static void copy(Path from, Path to, String... names) throws IOException {
    for (String name : names) {
      Files.copy(from.resolve(name), to.resolve(name), StandardCopyOption.REPLACE_EXISTING);
    }
  }

  @Test
  void filesAreForTheirOwnerAloneAndAreNeverOverwritten() throws IOException {
    Path dir = create("tls");
    for (String name : List.of("ca.pem", "ca-key.pem", "cert.pem", "key.pem")) {
      assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(dir.resolve(name))))
          .isEqualTo("rw-------");
    }
    String key = Files.readString(dir.resolve("ca-key.pem"));
    assertThatThrownBy(() -> create("tls")).hasMessageContaining("never overwritten");
    assertThat(dir.resolve("ca-key.pem")).hasContent(key);
  }

  @Test
  void aProcessNeedsNoKeyOfTheAuthority() throws IOException {
    Path dir = create("tls");
    Files.delete(dir.resolve("ca-key.pem"));
    assertThat(ClusterTls.load(dir).context().getProtocol()).isEqualTo("TLSv1.3");
  }

  @Test
  void aMissingOrGarbledFileIsNamed() throws IOException {
    Path dir = create("tls");
    for (String name : List.of("ca.pem", "cert.pem", "key.pem")) {
      Path file = dir.resolve(name);
      String good = Files.readString(file);
      for (String bad : List.of("", good.substring(0, 100), good.replaceFirst("\n.{20}", "\n"))) {
        Files.writeString(file, bad);
        assertThatThrownBy(() -> ClusterTls.load(dir))
            .isInstanceOf(Refusal.class)
            .hasMessageStartingWith(file + " is not");
      }
      Files.delete(file);
      assertThatThrownBy(() -> ClusterTls.load(dir)).hasMessageStartingWith(file + " is missing");
      Files.writeString(file, good);
    }
  }

  @Test
  void filesOfTwoClustersAreRefused() throws IOException {
    Path ours = create("ours");
    Path theirs = create("theirs");
    copy(theirs, ours, "key.pem");
    assertThatThrownBy(() -> ClusterTls.load(ours))
        .hasMessageContaining("not the key of its certificate");
    copy(theirs, ours, "cert.pem");
    assertThatThrownBy(() -> ClusterTls.load(ours)).hasMessageContaining("different clusters");
  }

  @Test
  void anExpiredCertificateIsRefusedUntilItIsRenewed() {
    Path dir = create("tls");
    Clock later = at(now.plus(CertificateAuthority.CERTIFICATE_LIFE).plusSeconds(60));
    assertThatThrownBy(() -> ClusterTls.load(dir, later)).hasMessageContaining("expired on");
    new CertificateAuthority(later, new SecureRandom()).renew(dir);
    ClusterTls.load(dir, later);
    assertThatThrownBy(() -> ClusterTls.load(dir, at(now)))
        .hasMessageContaining("check this machine's clock");
  }

  @Test
  void aReloadTakesANewAuthorityOnlyOnceAllFilesFit() throws IOException {
    Path dir = create("old");
    Path next = create("next");
    ClusterTls tls = ClusterTls.load(dir);
    SSLContext before = tls.context();

    copy(next, dir, "cert.pem", "key.pem");
    assertThatThrownBy(tls::reload).hasMessageContaining("different clusters");
    assertThat(tls.context()).isSameAs(before);

    Files.write(
        dir.resolve("ca.pem"),
        Files.readAllBytes(next.resolve("ca.pem")),
        StandardOpenOption.APPEND);
    tls.reload();
    assertThat(tls.context()).isNotSameAs(before);
    assertThat(((X509TrustManager) tls.trustManager()).getAcceptedIssuers()).hasSize(2);
  }
}
