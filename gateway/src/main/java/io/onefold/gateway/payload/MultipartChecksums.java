package io.onefold.gateway.payload;

import io.onefold.core.namespace.Checksum;
import io.onefold.core.namespace.Checksum.Algorithm;
import io.onefold.core.namespace.MultipartPart;
import io.onefold.gateway.protocol.S3Error;
import java.math.BigInteger;
import java.util.Base64;
import java.util.List;
import java.util.Optional;
import java.util.zip.CRC32;
import java.util.zip.CRC32C;

/** Chooses the type of a multipart upload's checksum, and computes it from the parts' checksums. */
public final class MultipartChecksums {
  private MultipartChecksums() {}

  /**
   * Returns the checksum algorithm and type for a multipart upload, with S3's default type. Rejects
   * a type that cannot be computed from parts.
   */
  public static Checksum.Plan plan(Algorithm algorithm, Optional<String> type) {
    List<Checksum.Type> possible =
        switch (algorithm) {
          case CRC32, CRC32C -> List.of(Checksum.Type.COMPOSITE, Checksum.Type.FULL_OBJECT);
          case CRC64NVME -> List.of(Checksum.Type.FULL_OBJECT);
          case SHA1, SHA256 -> List.of(Checksum.Type.COMPOSITE);
        };
    return possible.stream()
        .filter(candidate -> type.map(candidate.name()::equalsIgnoreCase).orElse(true))
        .findFirst()
        .map(chosen -> new Checksum.Plan(algorithm, chosen))
        .orElseThrow(
            () ->
                S3Error.INVALID_REQUEST.because(
                    "the type of a " + algorithm + " checksum is one of " + possible));
  }

  /** The checksum of the object that these parts make, without reading them. */
  public static Checksum combine(Checksum.Plan plan, List<MultipartPart> parts) {
    Algorithm algorithm = plan.algorithm();
    if (plan.type() == Checksum.Type.COMPOSITE) {
      ChecksumCalculator calculator = ChecksumCalculator.of(algorithm);
      for (MultipartPart part : parts) {
        byte[] sum = bytesOf(part, algorithm);
        calculator.input().update(sum, 0, sum.length);
      }
      return new Checksum(algorithm, calculator.finish().value() + "-" + parts.size());
    }
    CrcArithmetic crc = CrcArithmetic.valueOf(algorithm.name());
    long whole = 0;
    for (MultipartPart part : parts) {
      whole =
          crc.concatenate(
              whole, new BigInteger(1, bytesOf(part, algorithm)).longValue(), part.size());
    }
    return new Checksum(algorithm, Base64.getEncoder().encodeToString(crc.toBytes(whole)));
  }

  private static byte[] bytesOf(MultipartPart part, Algorithm algorithm) {
    return part.checksum()
        .filter(sum -> sum.algorithm() == algorithm)
        .map(sum -> Base64.getDecoder().decode(sum.value()))
        .orElseThrow(
            () ->
                S3Error.INVALID_REQUEST.because(
                    "part "
                        + part.number()
                        + " has no "
                        + algorithm
                        + "; name the algorithm when you create the upload"));
  }
}
