package io.onefold.gateway.payload;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.onefold.gateway.auth.ChunkSignatureVerifier;
import io.onefold.gateway.protocol.Digests;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.S3Exception;
import java.io.IOException;
import java.io.InputStream;
import java.security.MessageDigest;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Decodes an {@code aws-chunked} body. A chunk is returned before its signature is verified, so
 * that none is buffered: commit nothing until the stream has ended. Not thread-safe. Bad framing or
 * a bad signature throws an {@link S3Exception}.
 */
final class AwsChunkedInputStream extends BulkInputStream {
  private static final int MAX_LINE = 256;
  private static final int MAX_TRAILER_LINES = 8;
  private static final String TRAILER_SIGNATURE = "x-amz-trailer-signature";
  private static final Pattern HEAD =
      Pattern.compile("([0-9a-fA-F]{1,15})(?:;chunk-signature=([0-9a-f]{64}))?");

  private final InputStream in;
  private final Optional<ChunkSignatureVerifier> signatures;
  private final MessageDigest sha256 = Digests.sha256();
  private final Map<String, String> trailers = new TreeMap<>();
  private String signature = "";
  private long chunkRemaining;
  private boolean ended;

  /** With {@code signatures}, every chunk and any trailer must be signed. */
  AwsChunkedInputStream(InputStream in, Optional<ChunkSignatureVerifier> signatures) {
    this.in = in;
    this.signatures = signatures;
  }

  /** Returns the trailers by lower-case name. Complete only once the stream has ended. */
  Map<String, String> trailers() {
    return trailers;
  }

  @Override
  protected int readSome(byte[] into, int offset, int length) throws IOException {
    if (chunkRemaining == 0 && (ended || !startChunk())) {
      return -1;
    }
    int read = in.read(into, offset, (int) Math.min(length, chunkRemaining));
    if (read < 0) {
      throw truncated();
    }
    if (signatures.isPresent()) {
      sha256.update(into, offset, read);
    }
    chunkRemaining -= read;
    if (chunkRemaining == 0) {
      if (!line().orElseThrow(AwsChunkedInputStream::truncated).isEmpty()) {
        throw S3Error.INVALID_REQUEST.because(
            "a chunk of the aws-chunked body is longer than it says");
      }
      verifyChunk();
    }
    return read;
  }

  /** Returns false at the last chunk, which is empty. */
  private boolean startChunk() throws IOException {
    Matcher head = HEAD.matcher(line().orElseThrow(AwsChunkedInputStream::truncated));
    if (!head.matches()) {
      throw S3Error.INVALID_REQUEST.because(
          "a chunk of the aws-chunked body does not start with its size");
    }
    chunkRemaining = Long.parseLong(head.group(1), 16);
    signature = Objects.requireNonNullElse(head.group(2), "");
    if (chunkRemaining == 0) {
      verifyChunk();
      readTrailers();
      ended = true;
    }
    return !ended;
  }

  private void verifyChunk() {
    signatures.ifPresent(verifier -> verifier.verifyChunk(sha256.digest(), signature));
  }

  /** Clients differ in the empty lines that they put between trailers. */
  private void readTrailers() throws IOException {
    int lines = 0;
    for (Optional<String> line = line(); line.isPresent(); line = line()) {
      String[] sides = line.get().split(":", 2);
      if (++lines > MAX_TRAILER_LINES || (sides.length < 2 && !line.get().isEmpty())) {
        throw S3Error.MALFORMED_TRAILER.because("what follows the last chunk is not a trailer");
      } else if (sides.length == 2) {
        trailers.put(sides[0].toLowerCase(Locale.ROOT), sides[1].trim());
      }
    }
    String claimed = Objects.requireNonNullElse(trailers.remove(TRAILER_SIGNATURE), "");
    if (signatures.isPresent() && !trailers.isEmpty()) {
      trailers.forEach(
          (name, value) -> sha256.update((name + ":" + value + "\n").getBytes(ISO_8859_1)));
      signatures.get().verifyTrailer(sha256.digest(), claimed);
    }
  }

  /** The next line without its end; empty at the end of the body. */
  private Optional<String> line() throws IOException {
    StringBuilder line = new StringBuilder();
    for (int next = in.read(); next != '\n'; next = in.read()) {
      if (next < 0 && line.isEmpty()) {
        return Optional.empty();
      } else if (next < 0) {
        throw truncated();
      } else if (line.length() == MAX_LINE) {
        throw S3Error.INVALID_REQUEST.because(
            "a line in the aws-chunked body is over " + MAX_LINE + " bytes");
      }
      line.append((char) next);
    }
    String text = line.toString();
    return Optional.of(text.endsWith("\r") ? text.substring(0, text.length() - 1) : text);
  }

  private static S3Exception truncated() {
    return S3Error.INCOMPLETE_BODY.because("the aws-chunked body ends too early");
  }
}
