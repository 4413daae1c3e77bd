package io.onefold.gateway.payload;

import io.onefold.core.namespace.Checksum;
import io.onefold.core.namespace.Checksum.Algorithm;
import io.onefold.gateway.auth.ChunkSignatureVerifier;
import io.onefold.gateway.protocol.Digests;
import io.onefold.gateway.protocol.NumberParser;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.S3Request;
import java.io.InputStream;
import java.security.DigestInputStream;
import java.security.MessageDigest;
import java.util.Base64;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Decodes a request's body, and verifies it against the length, digests and checksum that its
 * headers declare. Not thread-safe. A mismatch throws an {@code S3Exception}.
 */
public final class RequestPayload {
  public static final long MAX_BYTES = 5L << 40;

  private static final Pattern SHA256 = Pattern.compile("[0-9a-fA-F]{64}");
  private static final Pattern MD5 = Pattern.compile("[A-Za-z0-9+/]{22}==");
  private static final String UNSIGNED = "UNSIGNED-PAYLOAD";

  private final S3Request request;
  private final InputStream decoded;
  private final Optional<String> sha256;
  private final Optional<String> md5;
  private final Optional<Long> length;

  /** Validates the headers. Does not read the body. */
  public RequestPayload(
      S3Request request, InputStream raw, Optional<ChunkSignatureVerifier> signatures) {
    this.request = request;
    String hash = request.header("x-amz-content-sha256").orElse(UNSIGNED);
    decoded =
        switch (hash) {
          case "STREAMING-AWS4-HMAC-SHA256-PAYLOAD", "STREAMING-AWS4-HMAC-SHA256-PAYLOAD-TRAILER" ->
              new AwsChunkedInputStream(raw, signatures);
          case "STREAMING-UNSIGNED-PAYLOAD-TRAILER" ->
              new AwsChunkedInputStream(raw, Optional.empty());
          default -> raw;
        };
    boolean chunked = decoded instanceof AwsChunkedInputStream;
    sha256 = chunked || hash.equals(UNSIGNED) ? Optional.empty() : Optional.of(sha256(hash));
    md5 = request.header("content-md5").map(RequestPayload::md5);
    length =
        request
            .header("x-amz-decoded-content-length")
            .or(() -> chunked ? Optional.empty() : request.header("content-length"))
            .map(text -> NumberParser.nonNegative("the length of the body", text));
    if (length.orElse(0L) > MAX_BYTES) {
      throw S3Error.ENTITY_TOO_LARGE.because("a body has at most 5 TiB");
    }
  }

  /** The length of the decoded body, if the headers declare it. */
  public Optional<Long> declaredLength() {
    return length;
  }

  /**
   * Opens the body. The stream throws at its end if the body does not match its headers.
   *
   * @param kept the algorithm of the checksum to store; by default, the one that the client chose
   */
  public ChecksumInputStream open(Optional<Algorithm> kept) {
    Optional<Checksum> given = ChecksumHeaders.in(request.headers());
    Optional<Checksum> inHeader = given.filter(checksum -> !isPlaceholder(checksum));
    Optional<Algorithm> inTrailer = request.header("x-amz-trailer").map(RequestPayload::trailer);
    Optional<Algorithm> sent = inTrailer.or(() -> given.map(Checksum::algorithm));
    Optional<Algorithm> named =
        request.nonEmptyHeader("x-amz-sdk-checksum-algorithm").map(ChecksumHeaders::algorithm);
    if (inHeader.isPresent() && inTrailer.isPresent()) {
      throw S3Error.INVALID_REQUEST.because(
          "send a checksum in a header or in the trailer, not in both");
    }
    List<Algorithm> wanted =
        Stream.of(kept, sent.or(() -> named)).flatMap(Optional::stream).distinct().toList();
    return open(wanted, inHeader, inTrailer);
  }

  /**
   * Opens the body of a request whose {@code x-amz-checksum-} header describes the object and not
   * the body.
   */
  public ChecksumInputStream openWithoutChecksum() {
    return open(List.of(), Optional.empty(), Optional.empty());
  }

  private ChecksumInputStream open(
      List<Algorithm> wanted, Optional<Checksum> inHeader, Optional<Algorithm> inTrailer) {
    MessageDigest signed = Digests.sha256();
    return new ChecksumInputStream(
        sha256.isPresent() ? new DigestInputStream(decoded, signed) : decoded,
        wanted,
        digests -> {
          if (length.isPresent() && length.get() != digests.length()) {
            throw S3Error.INCOMPLETE_BODY.because(
                "the body has " + digests.length() + " bytes, not " + length.get());
          } else if (sha256.isPresent() && !sha256.get().equals(Digests.hex(signed.digest()))) {
            throw S3Error.CONTENT_SHA256_MISMATCH.because(
                "the body does not match x-amz-content-sha256");
          } else if (md5.isPresent() && !md5.get().equals(digests.etag())) {
            throw S3Error.BAD_DIGEST.because("the body does not match Content-MD5");
          }
          Optional<Checksum> claimed = trailing(inTrailer).or(() -> inHeader);
          if (claimed.isPresent() && !digests.checksums().contains(claimed.get())) {
            throw S3Error.BAD_DIGEST.because(
                "the body does not match its " + claimed.get().algorithm());
          }
        });
  }

  /**
   * The JavaScript SDK signs the checksum of no bytes into a presigned URL, whatever body is sent
   * later. That chooses an algorithm, but says nothing of the body.
   */
  private boolean isPlaceholder(Checksum checksum) {
    return !request.sentHeaders().containsKey(ChecksumHeaders.header(checksum.algorithm()))
        && checksum.equals(ChecksumCalculator.of(checksum.algorithm()).finish());
  }

  private Optional<Checksum> trailing(Optional<Algorithm> announced) {
    Map<String, String> trailers =
        decoded instanceof AwsChunkedInputStream chunks ? chunks.trailers() : Map.of();
    if (!List.copyOf(trailers.keySet())
        .equals(announced.map(ChecksumHeaders::header).stream().toList())) {
      throw S3Error.MALFORMED_TRAILER.because(
          "the body's trailer is not the one that x-amz-trailer names");
    }
    return ChecksumHeaders.in(trailers);
  }

  private static Algorithm trailer(String name) {
    return ChecksumHeaders.ofHeader(name.toLowerCase(Locale.ROOT))
        .orElseThrow(() -> S3Error.INVALID_REQUEST.because("x-amz-trailer must name a checksum"));
  }

  private static String sha256(String hex) {
    if (!SHA256.matcher(hex).matches()) {
      throw S3Error.INVALID_ARGUMENT.because(
          "x-amz-content-sha256 must be a SHA-256 in hex, "
              + UNSIGNED
              + ", or a STREAMING- form of Signature V4");
    }
    return hex.toLowerCase(Locale.ROOT);
  }

  private static String md5(String base64) {
    if (!MD5.matcher(base64).matches()) {
      throw S3Error.INVALID_DIGEST.because("Content-MD5 must be 16 bytes in base64");
    }
    return Digests.hex(Base64.getDecoder().decode(base64));
  }
}
