package io.onefold.gateway.auth;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.onefold.gateway.protocol.Digests;
import io.onefold.gateway.protocol.S3Dates;
import java.security.MessageDigest;
import java.time.Instant;
import javax.crypto.Mac;

/** Verifies the signatures of one request with its signing key. Not thread-safe. */
final class SignatureVerifier {
  static final String EMPTY_SHA256 =
      "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855";

  private final Mac mac;
  private final String timeAndScope;

  SignatureVerifier(Mac mac, Instant time, String scope) {
    this.mac = mac;
    timeAndScope = S3Dates.compact(time) + "\n" + scope;
  }

  /** Compares in constant time. */
  boolean verify(String signature, String algorithm, String... lines) {
    return MessageDigest.isEqual(sign(algorithm, lines).getBytes(UTF_8), signature.getBytes(UTF_8));
  }

  String sign(String algorithm, String... lines) {
    String text = algorithm + "\n" + timeAndScope + "\n" + String.join("\n", lines);
    return Digests.hex(mac.doFinal(text.getBytes(UTF_8)));
  }

  /** As {@link #verify}, for a text that is signed as it stands. */
  boolean verifyText(String signature, String text) {
    return MessageDigest.isEqual(
        Digests.hex(mac.doFinal(text.getBytes(UTF_8))).getBytes(UTF_8), signature.getBytes(UTF_8));
  }
}
