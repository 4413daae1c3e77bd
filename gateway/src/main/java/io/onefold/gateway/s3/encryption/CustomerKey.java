package io.onefold.gateway.s3.encryption;

import io.onefold.core.encryption.EncryptionKey;
import io.onefold.gateway.protocol.Digests;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.S3Request;
import java.util.Base64;
import java.util.Optional;

/**
 * The key that a client sends under SSE-C. It lives only as long as the request.
 *
 * @param md5 of the key, in base64
 */
record CustomerKey(EncryptionKey key, String md5) {
  /** What the names of the headers start with, for the request's own object. */
  static final String OF_OBJECT = "x-amz-server-side-encryption-customer-";

  /** The same, for the source of a copy. */
  static final String OF_SOURCE = "x-amz-copy-source-server-side-encryption-customer-";

  static final String ALGORITHM = "algorithm";
  static final String MD5 = "key-md5";
  private static final String KEY = "key";

  /** Reads and checks the three headers with this prefix. Empty if none of them is there. */
  static Optional<CustomerKey> in(S3Request request, String prefix) {
    Optional<String> algorithm = request.nonEmptyHeader(prefix + ALGORITHM);
    Optional<String> key = request.nonEmptyHeader(prefix + KEY);
    Optional<String> md5 = request.nonEmptyHeader(prefix + MD5);
    if (algorithm.isEmpty() && key.isEmpty() && md5.isEmpty()) {
      return Optional.empty();
    } else if (algorithm.isEmpty() || key.isEmpty() || md5.isEmpty()) {
      throw S3Error.INVALID_ARGUMENT.because(
          "send all three of " + prefix + "algorithm, -key and -key-MD5");
    } else if (!algorithm.get().equals(EncryptionHeaders.AES256)) {
      throw S3Error.INVALID_ENCRYPTION_ALGORITHM.because(prefix + ALGORITHM + " must be AES256");
    }
    byte[] bytes =
        decode(key.get())
            .filter(decoded -> decoded.length == EncryptionKey.BYTES)
            .orElseThrow(
                () ->
                    S3Error.INVALID_ARGUMENT.because(prefix + KEY + " must be 256 bits in base64"));
    if (!Base64.getEncoder().encodeToString(Digests.md5().digest(bytes)).equals(md5.get())) {
      throw S3Error.INVALID_ARGUMENT.because(prefix + MD5 + " is not the MD5 of the key");
    }
    return Optional.of(new CustomerKey(new EncryptionKey(bytes), md5.get()));
  }

  private static Optional<byte[]> decode(String base64) {
    try {
      return Optional.of(Base64.getDecoder().decode(base64));
    } catch (IllegalArgumentException malformed) {
      return Optional.empty();
    }
  }

  @Override
  public String toString() {
    return "(secret)";
  }
}
