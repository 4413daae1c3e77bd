package io.onefold.core.encryption;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;

/** A secret of 256 bits, which derives other keys or computes HMAC-SHA256. Immutable. */
public final class EncryptionKey {
  public static final int BYTES = 32;

  private static final String HMAC = "HmacSHA256";

  private final byte[] bytes;

  /** Only ever cloned, which costs less than a search of the providers. */
  private final Mac prototype;

  public EncryptionKey(byte[] bytes) {
    if (bytes.length != BYTES) {
      throw new IllegalArgumentException("a key has " + BYTES + " bytes");
    }
    this.bytes = bytes.clone();
    try {
      prototype = Mac.getInstance(HMAC);
      prototype.init(new SecretKeySpec(bytes, HMAC));
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("every JDK has " + HMAC, e);
    }
  }

  /** An independent key for one purpose, by HKDF-Expand of RFC 5869. */
  public EncryptionKey derive(String purpose) {
    return new EncryptionKey(expand(purpose, BYTES));
  }

  /** Secret bytes for one purpose, at most 8,160, by HKDF-Expand of RFC 5869. */
  byte[] expand(String purpose, int length) {
    Mac mac = newMac();
    ByteBuffer output = ByteBuffer.allocate(length);
    byte[] previous = {};
    for (int counter = 1; output.hasRemaining(); counter++) {
      mac.update(previous);
      mac.update(purpose.getBytes(UTF_8));
      mac.update((byte) counter);
      previous = mac.doFinal();
      output.put(previous, 0, Math.min(previous.length, output.remaining()));
    }
    return output.array();
  }

  /** The HMAC of some bytes. A key that is given users' bytes must not also derive keys. */
  public byte[] mac(byte[] data, int offset, int length) {
    Mac mac = newMac();
    mac.update(data, offset, length);
    return mac.doFinal();
  }

  public byte[] mac(String text) {
    return newMac().doFinal(text.getBytes(UTF_8));
  }

  byte[] bytes() {
    return bytes.clone();
  }

  private Mac newMac() {
    try {
      return (Mac) prototype.clone();
    } catch (CloneNotSupportedException e) {
      throw new IllegalStateException("the JDK's " + HMAC + " can be cloned", e);
    }
  }

  @Override
  public String toString() {
    return "(secret)";
  }
}
