package io.onefold.gateway.payload;

import io.onefold.core.namespace.Checksum;
import io.onefold.gateway.protocol.Digests;
import java.security.MessageDigest;
import java.util.Base64;
import java.util.function.Supplier;
import java.util.zip.CRC32;
import java.util.zip.CRC32C;

/** Computes one of S3's checksums incrementally. Not thread-safe. */
record ChecksumCalculator(Checksum.Algorithm algorithm, Input input, Supplier<byte[]> result) {
  /** Takes the next bytes. */
  interface Input {
    void update(byte[] bytes, int offset, int length);
  }

  static ChecksumCalculator of(Checksum.Algorithm algorithm) {
    return switch (algorithm) {
      case CRC32 -> of(algorithm, CrcArithmetic.CRC32, new CRC32());
      case CRC32C -> of(algorithm, CrcArithmetic.CRC32C, new CRC32C());
      case CRC64NVME -> of(algorithm, CrcArithmetic.CRC64NVME, new Crc64Nvme());
      case SHA1 -> of(algorithm, Digests.sha1());
      case SHA256 -> of(algorithm, Digests.sha256());
    };
  }

  private static ChecksumCalculator of(
      Checksum.Algorithm algorithm, CrcArithmetic kind, java.util.zip.Checksum crc) {
    return new ChecksumCalculator(algorithm, crc::update, () -> kind.toBytes(crc.getValue()));
  }

  private static ChecksumCalculator of(Checksum.Algorithm algorithm, MessageDigest digest) {
    return new ChecksumCalculator(algorithm, digest::update, digest::digest);
  }

  /** To be called once. */
  Checksum finish() {
    return new Checksum(algorithm, Base64.getEncoder().encodeToString(result.get()));
  }
}
