package io.onefold.gateway.auth;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.onefold.gateway.protocol.Digests;
import io.onefold.gateway.protocol.S3Dates;
import java.security.MessageDigest;
import java.time.Instant;
import javax.crypto.Mac;

/**
 * Makes and verifies the Version 4 signatures of one request, with its signing key. Not
 * thread-safe.
 */
final class SignatureV4Signer {
  static final String EMPTY_SHA256 =
      "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855";

  private final Mac mac;
  private final String timeAndScope;

  SignatureV4Signer(Mac mac, Instant time, String scope) {
    this.mac = mac;
    timeAndScope = S3Dates.compact(time) + "\n" + scope;
  }

  /** Compares in constant time. */
  boolean verify(String signature, String algorithm, String... lines) {
    return isEqual(sign(algorithm, lines), signature);
  }

  String sign(String algorithm, String... lines) {
    return hmac(algorithm + "\n" + timeAndScope + "\n" + String.join("\n", lines));
  }

  /** As {@link #verify}, for a text that is signed as it stands. */
  boolean verifyText(String signature, String text) {
    return isEqual(hmac(text), signature);
  }

  private String hmac(String text) {
    return Digests.hex(mac.doFinal(text.getBytes(UTF_8)));
  }

  private static boolean isEqual(String expected, String given) {
    return MessageDigest.isEqual(expected.getBytes(UTF_8), given.getBytes(UTF_8));
  }
}
