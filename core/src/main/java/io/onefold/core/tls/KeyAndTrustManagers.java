package io.onefold.core.tls;

import java.io.IOException;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.PrivateKey;
import java.security.cert.Certificate;
import java.security.cert.X509Certificate;
import java.util.List;
import javax.net.ssl.KeyManager;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.TrustManager;
import javax.net.ssl.TrustManagerFactory;

/** Turns parsed certificates and keys into what an {@code SSLContext} takes. Stateless. */
public final class KeyAndTrustManagers {
  private KeyAndTrustManagers() {}

  /** Returns a key manager that presents this chain, which begins with the key's certificate. */
  public static KeyManager presenting(List<X509Certificate> chain, PrivateKey key)
      throws GeneralSecurityException {
    // The store never leaves memory, so it needs neither a password nor PKCS #12's slow hashing.
    char[] noPassword = {};
    KeyStore store = emptyStore();
    store.setKeyEntry("own", key, noPassword, chain.toArray(Certificate[]::new));
    KeyManagerFactory keys = KeyManagerFactory.getInstance("SunX509");
    keys.init(store, noPassword);
    return keys.getKeyManagers()[0];
  }

  /** Returns a trust manager that trusts these authorities, and no others. */
  public static TrustManager trusting(List<X509Certificate> authorities)
      throws GeneralSecurityException {
    KeyStore store = emptyStore();
    for (X509Certificate authority : authorities) {
      store.setCertificateEntry("authority-" + store.size(), authority);
    }
    TrustManagerFactory trust = TrustManagerFactory.getInstance("PKIX");
    trust.init(store);
    return trust.getTrustManagers()[0];
  }

  private static KeyStore emptyStore() throws GeneralSecurityException {
    KeyStore store = KeyStore.getInstance("JKS");
    try {
      store.load(null, null);
    } catch (IOException e) {
      throw new GeneralSecurityException(e);
    }
    return store;
  }
}
