package io.onefold.core.encryption;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import javax.crypto.Mac;

/** A secret of 256 bits, which derives other keys or computes HMAC-SHA256. Immutable. */
public final class EncryptionKey {
  public static final int BYTES = 32;

  private final byte[] bytes;

  private final Mac prototype;

  public EncryptionKey(byte[] bytes) {
    if (bytes.length != BYTES) {
      throw new IllegalArgumentException("a key has " + BYTES + " bytes");
    }
    this.bytes = bytes.clone();
    prototype = Hmacs.sha256(bytes);
  }

  /** An independent key for one purpose, by HKDF-Expand of RFC 5869. */
  public EncryptionKey derive(String purpose) {
    return new EncryptionKey(expand(purpose, BYTES));
  }

  /** Secret bytes for one purpose, at most 8,160, by HKDF-Expand of RFC 5869. */
  byte[] expand(String purpose, int length) {
    Mac mac = Hmacs.copy(prototype);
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
    Mac mac = Hmacs.copy(prototype);
    mac.update(data, offset, length);
    return mac.doFinal();
  }

  public byte[] mac(String text) {
    return Hmacs.copy(prototype).doFinal(text.getBytes(UTF_8));
  }

  byte[] bytes() {
    return bytes.clone();
  }

  @Override
  public String toString() {
    return "(secret)";
  }
}
