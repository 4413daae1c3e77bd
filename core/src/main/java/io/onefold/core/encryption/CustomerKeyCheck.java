package io.onefold.core.encryption;

import io.onefold.core.codec.FixedWidthLong;
import io.onefold.core.codec.Since;
import java.security.MessageDigest;
import java.util.HexFormat;

/**
 * What is kept of a client's key under SSE-C: enough to tell it from a wrong one.
 *
 * @param salt random, so that objects with the same key cannot be told from others
 * @param verifier a keyed hash of the salt, in hex
 */
@Since(2)
public record CustomerKeyCheck(@FixedWidthLong long salt, String verifier) {
  private static final int VERIFIER_BYTES = 16;

  public static CustomerKeyCheck of(EncryptionKey key, long salt) {
    String purpose = "check " + HexFormat.of().toHexDigits(salt);
    return new CustomerKeyCheck(
        salt, HexFormat.of().formatHex(key.expand(purpose, VERIFIER_BYTES)));
  }

  public boolean accepts(EncryptionKey key) {
    return MessageDigest.isEqual(
        HexFormat.of().parseHex(verifier), HexFormat.of().parseHex(of(key, salt).verifier()));
  }
}
