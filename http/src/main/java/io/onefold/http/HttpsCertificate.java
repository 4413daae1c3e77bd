package io.onefold.http;

import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.tls.KeyAndTrustManagers;
import io.onefold.core.tls.PemParser;
import io.onefold.core.tls.ReloadableCertificate;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.PrivateKey;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.util.List;
import javax.net.ssl.KeyManager;
import javax.net.ssl.SSLContext;
import org.eclipse.jetty.util.ssl.SslContextFactory;

/** The certificate chain and private key of one HTTPS port, from PEM files. Thread-safe. */
public final class HttpsCertificate implements ReloadableCertificate {
  private record Loaded(SSLContext context, Instant expiry) {}

  private final Path chainFile;
  private final Path keyFile;
  private final SslContextFactory.Server connections = new SslContextFactory.Server();
  private volatile Instant expiry;

  /** Reads the files, or throws a {@link Refusal} that names the one that is unusable. */
  public HttpsCertificate(Path chainFile, Path keyFile) {
    this.chainFile = chainFile;
    this.keyFile = keyFile;
    Loaded loaded = load(chainFile, keyFile);
    connections.setSslContext(loaded.context());
    expiry = loaded.expiry();
  }

  @Override
  public synchronized void reload() {
    Loaded loaded = load(chainFile, keyFile);
    try {
      connections.reload(factory -> factory.setSslContext(loaded.context()));
    } catch (Exception e) {
      throw new Refusal(RefusalReason.INTERNAL, "cannot use " + chainFile + ": " + e, e);
    }
    expiry = loaded.expiry();
  }

  @Override
  public Instant expiry() {
    return expiry;
  }

  SslContextFactory.Server connections() {
    return connections;
  }

  private static Loaded load(Path chainFile, Path keyFile) {
    List<X509Certificate> chain;
    PrivateKey key;
    try {
      chain = PemParser.certificates(read(chainFile));
    } catch (GeneralSecurityException e) {
      throw new Refusal(RefusalReason.INVALID, chainFile + " " + e.getMessage(), e);
    }
    try {
      key = PemParser.privateKey(read(keyFile), chain.get(0));
    } catch (GeneralSecurityException e) {
      throw new Refusal(RefusalReason.INVALID, keyFile + " " + e.getMessage(), e);
    }
    try {
      SSLContext context = SSLContext.getInstance("TLS");
      context.init(new KeyManager[] {KeyAndTrustManagers.presenting(chain, key)}, null, null);
      return new Loaded(context, chain.get(0).getNotAfter().toInstant());
    } catch (GeneralSecurityException e) {
      throw new Refusal(RefusalReason.INVALID, "cannot use " + chainFile + ": " + e, e);
    }
  }

  private static byte[] read(Path file) {
    try (InputStream in = Files.newInputStream(file)) {
      return in.readNBytes(PemParser.MAX_BYTES);
    } catch (IOException e) {
      throw new Refusal(RefusalReason.INVALID, "cannot read " + file + ": " + e, e);
    }
  }
}
