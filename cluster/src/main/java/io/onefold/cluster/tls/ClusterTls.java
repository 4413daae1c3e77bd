package io.onefold.cluster.tls;

import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.io.IOException;
import java.net.Socket;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.PrivateKey;
import java.security.Signature;
import java.security.cert.Certificate;
import java.security.cert.X509Certificate;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import javax.net.ssl.KeyManager;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.TrustManager;
import javax.net.ssl.TrustManagerFactory;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A process's certificate and key, and its trust in the cluster's authority and in no other. Host
 * names are not checked, since a process may come back at any address. Immutable.
 */
public final class ClusterTls {
  static final String SIGNATURE = "SHA256withECDSA";

  private static final Logger LOG = LoggerFactory.getLogger(ClusterTls.class);
  private static final Duration EXPIRY_WARNING_PERIOD = Duration.ofDays(90);
  private static final String PROTOCOL = "TLSv1.3";

  private final KeyManager keyManager;
  private final TrustManager trustManager;
  private final SSLContext context;

  private ClusterTls(X509Certificate authority, X509Certificate certificate, PrivateKey key)
      throws GeneralSecurityException, IOException {
    // The store never leaves memory, so it needs neither a password nor PKCS #12's slow hashing.
    char[] noPassword = {};
    KeyStore own = emptyStore();
    own.setKeyEntry("process", key, noPassword, new Certificate[] {certificate, authority});
    KeyManagerFactory keys = KeyManagerFactory.getInstance("SunX509");
    keys.init(own, noPassword);
    keyManager = keys.getKeyManagers()[0];

    KeyStore trusted = emptyStore();
    trusted.setCertificateEntry("authority", authority);
    TrustManagerFactory trust = TrustManagerFactory.getInstance("PKIX");
    trust.init(trusted);
    trustManager = trust.getTrustManagers()[0];

    context = SSLContext.getInstance(PROTOCOL);
    context.init(new KeyManager[] {keyManager}, new TrustManager[] {trustManager}, null);
  }

  public static ClusterTls load(Path dir) {
    return load(dir, Clock.systemUTC());
  }

  /**
   * Reads what {@link CertificateAuthority} wrote. Refuses missing, expired or mismatched files.
   */
  public static ClusterTls load(Path dir, Clock clock) {
    X509Certificate authority = PemFile.AUTHORITY.readCertificate(dir);
    X509Certificate certificate = PemFile.CERTIFICATE.readCertificate(dir);
    PrivateKey key = PemFile.KEY.readKey(dir);
    requireValidAt(
        authority,
        PemFile.AUTHORITY.in(dir),
        clock.instant(),
        "make new certificates for all processes with `onefold certs`");
    requireValidAt(
        certificate,
        PemFile.CERTIFICATE.in(dir),
        clock.instant(),
        "renew it with `onefold certs --renew DIR`");
    requirePair(key, PemFile.KEY.in(dir), certificate);
    try {
      certificate.verify(authority.getPublicKey());
    } catch (GeneralSecurityException e) {
      throw new Refusal(
          RefusalReason.FOREIGN,
          "%s was not issued by %s; they are from different clusters"
              .formatted(PemFile.CERTIFICATE.in(dir), PemFile.AUTHORITY.in(dir)),
          e);
    }
    try {
      return new ClusterTls(authority, certificate, key);
    } catch (GeneralSecurityException | IOException e) {
      throw new Refusal(
          RefusalReason.INVALID, "cannot use the certificates in " + dir + ": " + e, e);
    }
  }

  /** A server that is made from this must itself ask for the client's certificate. */
  public SSLContext context() {
    return context;
  }

  public KeyManager keyManager() {
    return keyManager;
  }

  public TrustManager trustManager() {
    return trustManager;
  }

  /**
   * Runs the TLS handshake on a connected socket. Both ends must present a certificate of the
   * cluster.
   */
  public Socket secure(Socket plain, boolean asClient) throws IOException {
    String host = plain.getInetAddress().getHostAddress();
    SSLSocket socket =
        (SSLSocket) context.getSocketFactory().createSocket(plain, host, plain.getPort(), true);
    socket.setUseClientMode(asClient);
    socket.setNeedClientAuth(true);
    socket.setEnabledProtocols(new String[] {PROTOCOL});
    socket.startHandshake();
    return socket;
  }

  static void requirePair(PrivateKey key, Path keyFile, X509Certificate certificate) {
    try {
      Signature signature = Signature.getInstance(SIGNATURE);
      signature.initSign(key);
      byte[] signed = signature.sign();
      signature.initVerify(certificate.getPublicKey());
      if (!signature.verify(signed)) {
        throw new GeneralSecurityException("a trial signature does not verify");
      }
    } catch (GeneralSecurityException e) {
      throw new Refusal(RefusalReason.INVALID, keyFile + " is not the key of its certificate", e);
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

  private static KeyStore emptyStore() throws GeneralSecurityException, IOException {
    KeyStore store = KeyStore.getInstance("JKS");
    store.load(null, null);
    return store;
  }
}
