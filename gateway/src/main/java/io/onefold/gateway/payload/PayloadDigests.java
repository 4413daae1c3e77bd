package io.onefold.gateway.payload;

import io.onefold.core.namespace.Checksum;
import java.util.List;
import java.util.Optional;

/**
 * The length and digests of a payload.
 *
 * @param etag its MD5, in hex
 * @param checksums one for each requested algorithm, in the requested order
 */
public record PayloadDigests(long length, String etag, List<Checksum> checksums) {
  /** The checksum to keep with the bytes. */
  public Optional<Checksum> checksum() {
    return checksums.stream().findFirst();
  }
}
