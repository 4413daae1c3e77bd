package io.onefold.gateway.s3.encryption;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.onefold.core.encryption.AuthenticatedCipher;
import io.onefold.core.namespace.Checksum;
import java.util.function.UnaryOperator;

/**
 * Encrypts ETags and checksums, by which a known file could be recognized in the catalog.
 * Thread-safe.
 */
record DigestCipher(AuthenticatedCipher cipher) {
  private static final String ETAG = "etag";

  String encrypt(String etag) {
    return cipher.encryptToText(etag.getBytes(US_ASCII), ETAG);
  }

  /**
   * The {@code -N} of a composite checksum stays outside, since it gives the type. Base64 has no
   * hyphen.
   */
  Checksum encrypt(Checksum checksum) {
    return replaceDigest(
        checksum,
        digest -> cipher.encryptToText(digest.getBytes(US_ASCII), checksum.algorithm().name()));
  }

  String decrypt(String etag) {
    return new String(cipher.decryptText(etag, ETAG), US_ASCII);
  }

  Checksum decrypt(Checksum checksum) {
    return replaceDigest(
        checksum,
        digest -> new String(cipher.decryptText(digest, checksum.algorithm().name()), US_ASCII));
  }

  private static Checksum replaceDigest(Checksum checksum, UnaryOperator<String> change) {
    String value = checksum.value();
    int end = checksum.type() == Checksum.Type.COMPOSITE ? value.indexOf('-') : value.length();
    return new Checksum(
        checksum.algorithm(), change.apply(value.substring(0, end)) + value.substring(end));
  }
}
