package io.onefold.cli.input;

import io.onefold.core.tls.KeyAndTrustManagers;
import io.onefold.core.tls.PemParser;
import io.onefold.server.FailureMessages;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManager;

/** Reads the certificates by which a client verifies a server. */
public final class TrustedAuthorities {
  private TrustedAuthorities() {}

  /**
   * Returns a context that trusts the certificates in a PEM file, and no others. {@code source}
   * names the flag or variable for the refusal that an unusable file gets.
   */
  public static SSLContext read(String source, Path file) {
    try (InputStream in = Files.newInputStream(file)) {
      TrustManager trust =
          KeyAndTrustManagers.trusting(PemParser.certificates(in.readNBytes(PemParser.MAX_BYTES)));
      SSLContext context = SSLContext.getInstance("TLS");
      context.init(null, new TrustManager[] {trust}, null);
      return context;
    } catch (IOException e) {
      throw InputErrors.invalid("%s: %s", source, FailureMessages.describe(e));
    } catch (GeneralSecurityException e) {
      throw InputErrors.invalid("%s: %s %s", source, file, String.valueOf(e.getMessage()));
    }
  }
}
