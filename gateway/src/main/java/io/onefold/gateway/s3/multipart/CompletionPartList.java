package io.onefold.gateway.s3.multipart;

import static java.util.stream.Collectors.toMap;

import io.onefold.core.namespace.Checksum;
import io.onefold.core.namespace.MultipartPart;
import io.onefold.gateway.payload.ChecksumHeaders;
import io.onefold.gateway.protocol.Digests;
import io.onefold.gateway.protocol.EtagText;
import io.onefold.gateway.protocol.NumberParser;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.XmlElement;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;

/** The parts that a client names to complete an upload, in order. */
record CompletionPartList(List<ListedPart> parts) {
  private static final long MIN_PART_BYTES = 5 << 20;

  /** A part as the request lists it. */
  record ListedPart(int number, String etag, List<Checksum> checksums) {
    boolean matches(MultipartPart part) {
      return etag.equals(part.etag()) && part.checksum().stream().toList().containsAll(checksums);
    }
  }

  /** Of two entries in a row with one number, the later counts: the part was sent again. */
  static CompletionPartList of(XmlElement request) {
    NavigableMap<Integer, ListedPart> parts = new TreeMap<>();
    for (XmlElement part : request.all("Part")) {
      int number = NumberParser.partNumber(part.require("PartNumber").text().strip());
      if (parts.higherKey(number) != null) {
        throw S3Error.INVALID_PART_ORDER.because("the parts must be in the order of their numbers");
      }
      List<Checksum> checksums =
          Stream.of(Checksum.Algorithm.values())
              .flatMap(
                  algorithm ->
                      part
                          .textOf(ChecksumHeaders.element(algorithm))
                          .map(String::strip)
                          .filter(value -> !value.isEmpty())
                          .map(value -> new Checksum(algorithm, value))
                          .stream())
              .toList();
      parts.put(
          number, new ListedPart(number, EtagText.parse(part.require("ETag").text()), checksums));
    }
    if (parts.isEmpty()) {
      throw S3Error.MALFORMED_XML.because("name at least one part");
    }
    return new CompletionPartList(List.copyOf(parts.values()));
  }

  boolean hasChecksums() {
    return parts.stream().anyMatch(part -> !part.checksums().isEmpty());
  }

  /** Picks these parts from those that were uploaded. */
  List<MultipartPart> choose(List<MultipartPart> uploaded) {
    Map<Integer, MultipartPart> byNumber =
        uploaded.stream().collect(toMap(MultipartPart::number, part -> part));
    List<MultipartPart> chosen = new ArrayList<>();
    for (ListedPart listed : parts) {
      MultipartPart part = byNumber.get(listed.number());
      if (part == null || !listed.matches(part)) {
        throw S3Error.INVALID_PART.because(
            "part " + listed.number() + " was not uploaded, or has another ETag or checksum");
      }
      chosen.add(part);
    }
    for (MultipartPart part : chosen.subList(0, chosen.size() - 1)) {
      if (part.size() < MIN_PART_BYTES) {
        throw S3Error.ENTITY_TOO_SMALL.because(
            "part " + part.number() + " is under 5 MiB, which only the last part may be");
      }
    }
    return chosen;
  }

  /** The object's ETag: the MD5 of the parts' MD5s, and their count. Empty if one is no MD5. */
  Optional<String> etag() {
    MessageDigest md5 = Digests.md5();
    for (ListedPart part : parts) {
      if (part.etag().length() != 32 || !part.etag().chars().allMatch(HexFormat::isHexDigit)) {
        return Optional.empty();
      }
      md5.update(HexFormat.of().parseHex(part.etag()));
    }
    return Optional.of(Digests.hex(md5.digest()) + "-" + parts.size());
  }
}
