package io.onefold.gateway.payload;

import io.onefold.core.namespace.Checksum;
import io.onefold.core.namespace.Checksum.Algorithm;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.XmlWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** Maps checksums to and from S3's headers and XML elements. */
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
}
