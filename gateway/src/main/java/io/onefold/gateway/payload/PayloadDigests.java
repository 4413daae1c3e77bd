package io.onefold.gateway.payload;

import io.onefold.core.namespace.Checksum;
import java.util.List;
import java.util.Optional;

/**
 * What was learnt of some bytes as they passed.
 *
 * @param etag their MD5, in hex
 * @param checksums one for each algorithm that was asked for, in that order
 */
public record PayloadDigests(long length, String etag, List<Checksum> checksums) {
  /** The checksum to keep with the bytes. */
  public Optional<Checksum> checksum() {
    return checksums.stream().findFirst();
  }
}
