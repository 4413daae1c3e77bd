package io.onefold.core.namespace;

/**
 * A checksum as S3 shows it.
 *
 * @param value base64; one over the checksums of N parts ends in {@code -N}
 */
public record Checksum(Algorithm algorithm, String value) {
  /** Stored by position: add constants at the end. */
  public enum Algorithm {
    CRC32,
    CRC32C,
    CRC64NVME,
    SHA1,
    SHA256
  }

  /** Whether a checksum is over all the bytes, or over the checksums of the parts. */
  public enum Type {
    FULL_OBJECT,
    COMPOSITE
  }

  /** The checksum that an upload is to end with. */
  public record Plan(Algorithm algorithm, Type type) {}

  public Type type() {
    return value.contains("-") ? Type.COMPOSITE : Type.FULL_OBJECT;
  }
}
