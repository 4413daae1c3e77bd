package io.onefold.gateway.payload;

import io.onefold.core.namespace.Checksum;
import io.onefold.gateway.protocol.Hashes;
import java.security.MessageDigest;
import java.util.Base64;
import java.util.function.Supplier;
import java.util.zip.CRC32;
import java.util.zip.CRC32C;

/** Works out one of S3's checksums. */
record Summer(Checksum.Algorithm algorithm, Input input, Supplier<byte[]> result) {
  /** Takes the next bytes. */
  interface Input {
    void update(byte[] bytes, int offset, int length);
  }

  static Summer of(Checksum.Algorithm algorithm) {
    return switch (algorithm) {
      case CRC32 -> of(algorithm, Crc.CRC32, new CRC32());
      case CRC32C -> of(algorithm, Crc.CRC32C, new CRC32C());
      case CRC64NVME -> of(algorithm, Crc.CRC64NVME, new Crc64Nvme());
      case SHA1 -> of(algorithm, Hashes.sha1());
      case SHA256 -> of(algorithm, Hashes.sha256());
    };
  }

  private static Summer of(Checksum.Algorithm algorithm, Crc kind, java.util.zip.Checksum crc) {
    return new Summer(algorithm, crc::update, () -> kind.toBytes(crc.getValue()));
  }

  private static Summer of(Checksum.Algorithm algorithm, MessageDigest digest) {
    return new Summer(algorithm, digest::update, digest::digest);
  }

  /** To be called once. */
  Checksum finish() {
    return new Checksum(algorithm, Base64.getEncoder().encodeToString(result.get()));
  }
}
