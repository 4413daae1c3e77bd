package io.onefold.cluster.tls;

import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.tls.KeyAndTrustManagers;
import io.onefold.core.tls.ReloadableCertificate;
import java.io.IOException;
import java.net.Socket;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.PrivateKey;
import java.security.cert.X509Certificate;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import javax.net.ssl.KeyManager;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.TrustManager;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A process's certificate and key, and its trust in the authorities of {@code ca.pem} and in no
 * others. Host names are not checked, since a process may come back at any address. Thread-safe.
 */
public final class ClusterTls implements ReloadableCertificate {
  private record Loaded(KeyManager keys, TrustManager trust, SSLContext context, Instant expiry) {}

  private static final Logger LOG = LoggerFactory.getLogger(ClusterTls.class);
  private static final Duration EXPIRY_WARNING_PERIOD = Duration.ofDays(90);
  private static final String PROTOCOL = "TLSv1.3";

  private final Path dir;
  private final Clock clock;
  private volatile Loaded loaded;

  private ClusterTls(Path dir, Clock clock) {
    this.dir = dir;
    this.clock = clock;
    loaded = read(dir, clock.instant());
  }

  public static ClusterTls load(Path dir) {
    return load(dir, Clock.systemUTC());
  }

  /**
   * Reads what {@link CertificateAuthority} wrote. Refuses missing, expired or mismatched files.
   */
  public static ClusterTls load(Path dir, Clock clock) {
    return new ClusterTls(dir, clock);
  }

  /** Returns the files that a process reads from its folder. */
  public List<Path> files() {
    return List.of(
        TlsFolderFile.AUTHORITY.in(dir),
        TlsFolderFile.CERTIFICATE.in(dir),
        TlsFolderFile.KEY.in(dir));
  }

  @Override
  public void reload() {
    loaded = read(dir, clock.instant());
  }

  @Override
  public Instant expiry() {
    return loaded.expiry();
  }

  /**
   * Returns the context for one new connection. A server that is made from it must itself ask for
   * the client's certificate.
   */
  public SSLContext context() {
    return loaded.context();
  }

  public KeyManager keyManager() {
    return loaded.keys();
  }

  public TrustManager trustManager() {
    return loaded.trust();
  }

  /**
   * Runs the TLS handshake on a connected socket. Both ends must present a certificate of the
   * cluster.
   */
  public Socket secure(Socket plain, boolean asClient) throws IOException {
    String host = plain.getInetAddress().getHostAddress();
    SSLSocket socket =
        (SSLSocket) context().getSocketFactory().createSocket(plain, host, plain.getPort(), true);
    socket.setUseClientMode(asClient);
    socket.setNeedClientAuth(true);
    socket.setEnabledProtocols(new String[] {PROTOCOL});
    socket.startHandshake();
    return socket;
  }

  private static Loaded read(Path dir, Instant now) {
    List<X509Certificate> authorities = TlsFolderFile.AUTHORITY.readCertificates(dir);
    X509Certificate certificate = TlsFolderFile.CERTIFICATE.readCertificates(dir).get(0);
    PrivateKey key = TlsFolderFile.KEY.readKeyOf(certificate, dir);
    X509Certificate issuer =
        authorities.stream()
            .filter(authority -> hasIssued(authority, certificate))
            .findFirst()
            .orElseThrow(
                () ->
                    new Refusal(
                        RefusalReason.FOREIGN,
                        "%s was not issued by %s; they are from different clusters"
                            .formatted(
                                TlsFolderFile.CERTIFICATE.in(dir),
                                TlsFolderFile.AUTHORITY.in(dir))));
    requireValidAt(
        issuer,
        TlsFolderFile.AUTHORITY.in(dir),
        now,
        "make new certificates for all processes with `onefold certs`");
    requireValidAt(
        certificate,
        TlsFolderFile.CERTIFICATE.in(dir),
        now,
        "renew it with `onefold certs --renew DIR`");
    try {
      KeyManager keys = KeyAndTrustManagers.presenting(List.of(certificate, issuer), key);
      TrustManager trust = KeyAndTrustManagers.trusting(authorities);
      SSLContext context = SSLContext.getInstance(PROTOCOL);
      context.init(new KeyManager[] {keys}, new TrustManager[] {trust}, null);
      return new Loaded(keys, trust, context, certificate.getNotAfter().toInstant());
    } catch (GeneralSecurityException e) {
      throw new Refusal(
          RefusalReason.INVALID, "cannot use the certificates in " + dir + ": " + e, e);
    }
  }

  private static boolean hasIssued(X509Certificate authority, X509Certificate certificate) {
    try {
      certificate.verify(authority.getPublicKey());
      return true;
    } catch (GeneralSecurityException e) {
      return false;
    }
  }

  private static void requireValidAt(
      X509Certificate certificate, Path file, Instant now, String advice) {
    Instant from = certificate.getNotBefore().toInstant();
    Instant until = certificate.getNotAfter().toInstant();
    if (now.isBefore(from)) {
      throw new Refusal(
          RefusalReason.INVALID,
          file + " is not valid before " + from + "; check this machine's clock");
    } else if (now.isAfter(until)) {
      throw new Refusal(RefusalReason.INVALID, file + " expired on " + until + "; " + advice);
    } else if (now.plus(EXPIRY_WARNING_PERIOD).isAfter(until)) {
      LOG.warn("{} expires on {}; {}", file, until, advice);
    }
  }
}
