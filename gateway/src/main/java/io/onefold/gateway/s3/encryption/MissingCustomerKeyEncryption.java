package io.onefold.gateway.s3.encryption;

import io.onefold.core.namespace.Checksum;
import io.onefold.gateway.protocol.S3Error;
import java.util.Optional;

/**
 * SSE-C, for a request that lists or completes an upload without its key. S3 allows that where no
 * checksum is involved, so the parts appear to have none. Stateless.
 */
final class MissingCustomerKeyEncryption implements ObjectEncryption {
  @Override
  public Optional<Checksum> encrypt(Optional<Checksum> checksum) {
    checksum.ifPresent(any -> requireChecksumKey());
    return checksum;
  }

  @Override
  public Optional<Checksum> decrypt(Optional<Checksum> checksum) {
    return Optional.empty();
  }

  @Override
  public void requireChecksumKey() {
    throw S3Error.INVALID_REQUEST.because(
        "the checksums of this upload are encrypted with a customer key; send the key");
  }
}
