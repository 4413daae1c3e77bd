package io.onefold.core.encryption;

import java.security.GeneralSecurityException;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;

/** Creates the HMACs that every JDK provides. A {@link Mac} is for one thread at a time. */
public final class Hmacs {
  private Hmacs() {}

  public static Mac sha256(byte[] key) {
    return named("HmacSHA256", key);
  }

  public static Mac sha1(byte[] key) {
    return named("HmacSHA1", key);
  }

  /** Copies an unused HMAC, which costs less than making one. Threads may share the original. */
  public static Mac copy(Mac prototype) {
    try {
      return (Mac) prototype.clone();
    } catch (CloneNotSupportedException e) {
      throw new IllegalStateException("the JDK's HMACs can be cloned", e);
    }
  }

  private static Mac named(String algorithm, byte[] key) {
    try {
      Mac mac = Mac.getInstance(algorithm);
      mac.init(new SecretKeySpec(key, algorithm));
      return mac;
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("every JDK has " + algorithm, e);
    }
  }
}
