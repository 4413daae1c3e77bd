package io.onefold.gateway.s3.form;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.onefold.gateway.payload.BulkInputStream;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.S3Exception;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Reads a {@code multipart/form-data} body part by part, through one buffer. As a stream it gives
 * the content of the current part. Not thread-safe. A malformed body throws an {@code S3Exception}.
 *
 * <p>Jetty's parser is not used: it changes the content of some parts, depending on how their bytes
 * arrive.
 */
final class MultipartFormReader extends BulkInputStream {
  /** The head of a part. The file name is empty if it has none. */
  record Part(String name, String fileName) {}

  /** The most that may come before the file, and again after it. */
  static final int MAX_BYTES_AROUND_FILE = 64 << 10;

  private static final int BUFFER_BYTES = 64 << 10;
  private static final String DISPOSITION = "content-disposition:";
  private static final Pattern BOUNDARY = Pattern.compile("[ -~]{1,256}");

  /** Browsers leave a backslash as it is. Other clients put one before a quote. */
  private static final Pattern PARAMETER =
      Pattern.compile(
          ";\\s*+(?<name>[\\w*-]++)=(?:\"(?<quoted>(?:\\\\\"(?!;|$)|[^\"])*+)\"|(?<plain>[^;\\s\"]*+))");

  private final InputStream body;
  private final byte[] delimiter;
  private final byte[] buffer = new byte[BUFFER_BYTES];
  private int position;
  private int limit;

  /** The bytes from {@code position} up to here are known to be content. */
  private int contentEnd;

  private long allowance = MAX_BYTES_AROUND_FILE;
  private boolean ended;

  MultipartFormReader(InputStream body, String contentType) {
    String boundary = parameters(contentType).getOrDefault("boundary", "");
    if (!contentType.toLowerCase(Locale.ROOT).startsWith("multipart/form-data")) {
      throw S3Error.PRECONDITION_FAILED.because("a POST to a bucket must be multipart/form-data");
    } else if (!BOUNDARY.matcher(boundary).matches()) {
      throw S3Error.MALFORMED_POST_REQUEST.because(
          "the Content-Type needs a boundary of 1 to 256 ASCII characters");
    }
    this.body = body;
    delimiter = ("\r\n--" + boundary).getBytes(ISO_8859_1);
    // The first delimiter lacks its line break.
    buffer[limit++] = '\r';
    buffer[limit++] = '\n';
  }

  /** Skips the rest of the current part, and returns the next. */
  Optional<Part> nextPart() throws IOException {
    while (hasContent()) {
      position = contentEnd;
    }
    if (ended) {
      return Optional.empty();
    }
    position += delimiter.length;
    require(2);
    ended = buffer[position] == '-' && buffer[position + 1] == '-';
    return ended ? Optional.empty() : Optional.of(readHead());
  }

  /** Lifts the limit on what is read, or sets it afresh. */
  void setInFile(boolean inFile) {
    allowance = inFile ? Long.MAX_VALUE : MAX_BYTES_AROUND_FILE;
  }

  @Override
  protected int readSome(byte[] into, int offset, int length) throws IOException {
    if (!hasContent()) {
      return -1;
    }
    int count = Math.min(length, contentEnd - position);
    System.arraycopy(buffer, position, into, offset, count);
    position += count;
    return count;
  }

  /**
   * Returns false at a delimiter. The buffer's last bytes could begin one, so they wait for more.
   */
  private boolean hasContent() throws IOException {
    if (!ended && position >= contentEnd) {
      require(delimiter.length);
      contentEnd = position;
      while (contentEnd + delimiter.length <= limit && !isDelimiter(contentEnd)) {
        contentEnd++;
      }
    }
    return !ended && position < contentEnd;
  }

  private boolean isDelimiter(int at) {
    return buffer[at] == '\r'
        && Arrays.equals(buffer, at, at + delimiter.length, delimiter, 0, delimiter.length);
  }

  private Part readHead() throws IOException {
    if (!readLine().isBlank()) {
      throw malformed();
    }
    Map<String, String> disposition = Map.of();
    for (String line = readLine(); !line.isEmpty(); line = readLine()) {
      if (line.regionMatches(true, 0, DISPOSITION, 0, DISPOSITION.length())) {
        disposition = parameters(line);
      }
    }
    return new Part(
        Optional.ofNullable(disposition.get("name")).orElseThrow(MultipartFormReader::malformed),
        disposition.getOrDefault("filename", ""));
  }

  private String readLine() throws IOException {
    ByteArrayOutputStream line = new ByteArrayOutputStream();
    for (require(2); buffer[position] != '\r' || buffer[position + 1] != '\n'; require(2)) {
      line.write(buffer[position++]);
    }
    position += 2;
    return text(line.toByteArray());
  }

  /** Reads until the buffer holds this many bytes that are not yet taken. */
  private void require(int count) throws IOException {
    while (limit - position < count) {
      if (allowance == 0) {
        throw S3Error.MAX_POST_PRE_DATA_LENGTH_EXCEEDED.because(
            "a form has at most "
                + MAX_BYTES_AROUND_FILE
                + " bytes before its file, and as many after");
      }
      System.arraycopy(buffer, position, buffer, 0, limit - position);
      limit -= position;
      position = 0;
      contentEnd = 0;
      int read = body.read(buffer, limit, (int) Math.min(buffer.length - limit, allowance));
      if (read < 0) {
        throw malformed();
      }
      limit += read;
      allowance -= read;
    }
  }

  /** Refuses bytes that are not UTF-8, which could be mistaken for another key. */
  static String text(byte[] bytes) {
    try {
      return UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
    } catch (CharacterCodingException e) {
      throw S3Error.INVALID_ARGUMENT.because(
          "a form's names and values must be UTF-8, and its file must be in the field named file");
    }
  }

  private static Map<String, String> parameters(String header) {
    Map<String, String> parameters = new HashMap<>();
    for (Matcher found = PARAMETER.matcher(header); found.find(); ) {
      String quoted = found.group("quoted");
      parameters.putIfAbsent(
          found.group("name").toLowerCase(Locale.ROOT),
          quoted == null ? found.group("plain") : quoted.replace("\\\"", "\""));
    }
    return parameters;
  }

  private static S3Exception malformed() {
    return S3Error.MALFORMED_POST_REQUEST.because(
        "the body is not complete, well-formed multipart/form-data");
  }
}
