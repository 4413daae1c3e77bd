package io.onefold.gateway.payload;

import io.onefold.core.namespace.Checksum;
import io.onefold.core.namespace.Checksum.Algorithm;
import io.onefold.core.namespace.MultipartPart;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.XmlWriter;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import java.util.zip.CRC32;
import java.util.zip.CRC32C;

/**
 * Maps checksums to and from S3's headers and XML elements, and combines the checksums of parts
 * into an object's.
 */
public final class ChecksumHeaders {
  public static final String TYPE_HEADER = "x-amz-checksum-type";
  public static final String ALGORITHM_HEADER = "x-amz-checksum-algorithm";
  public static final String MODE_HEADER = "x-amz-checksum-mode";

  private static final String PREFIX = "x-amz-checksum-";
  private static final Set<String> SETTINGS = Set.of(TYPE_HEADER, ALGORITHM_HEADER, MODE_HEADER);

  /** The algorithms of S3 that Onefold lacks. */
  private static final Set<String> UNSUPPORTED =
      Set.of("MD5", "SHA512", "XXHASH3", "XXHASH64", "XXHASH128");

  private ChecksumHeaders() {}

  public static String header(Algorithm algorithm) {
    return PREFIX + algorithm.name().toLowerCase(Locale.ROOT);
  }

  public static String element(Algorithm algorithm) {
    return "Checksum" + algorithm;
  }

  /** Adds a checksum's element, if there is a checksum. */
  public static XmlWriter add(XmlWriter xml, Optional<Checksum> checksum) {
    return checksum.map(sum -> xml.add(element(sum.algorithm()), sum.value())).orElse(xml);
  }

  public static XmlWriter addWithType(XmlWriter xml, Optional<Checksum> checksum) {
    return add(xml, checksum).addIfPresent("ChecksumType", checksum.map(Checksum::type));
  }

  public static Algorithm algorithm(String name) {
    return Stream.of(Algorithm.values())
        .filter(algorithm -> algorithm.name().equalsIgnoreCase(name))
        .findFirst()
        .orElseThrow(
            () ->
                (UNSUPPORTED.contains(name.toUpperCase(Locale.ROOT))
                        ? S3Error.NOT_IMPLEMENTED
                        : S3Error.INVALID_REQUEST)
                    .because("the checksum is not one of " + List.of(Algorithm.values())));
  }

  /** The algorithm whose value a header or trailer of this name holds, if any. */
  static Optional<Algorithm> ofHeader(String name) {
    return name.startsWith(PREFIX) && !SETTINGS.contains(name)
        ? Optional.of(algorithm(name.substring(PREFIX.length())))
        : Optional.empty();
  }

  /** The one checksum among headers, if there is one. */
  public static Optional<Checksum> in(Map<String, String> headers) {
    List<Checksum> found = new ArrayList<>();
    headers.forEach(
        (name, value) ->
            ofHeader(name).ifPresent(algorithm -> found.add(new Checksum(algorithm, value))));
    if (found.size() > 1) {
      throw S3Error.INVALID_REQUEST.because("send at most one x-amz-checksum- header");
    }
    return found.stream().findFirst();
  }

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
