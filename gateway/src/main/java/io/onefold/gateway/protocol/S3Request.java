package io.onefold.gateway.protocol;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.onefold.core.namespace.ObjectName;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;

/**
 * The head of a request.
 *
 * @param rawPath as it was sent
 * @param name its bucket and key, each empty if the request names none
 * @param sentHeaders by name in lower case, a character for each byte, repeats joined by commas
 * @param headers those, and the {@code x-amz-*} that a presigned URL carries in its query
 */
public record S3Request(
    String method,
    String rawPath,
    ObjectName name,
    List<Map.Entry<String, String>> query,
    Map<String, String> sentHeaders,
    Map<String, String> headers) {
  private static final Pattern AMZ_HEADER = Pattern.compile("(?i)x-amz-[\\w!#$%&'*+.^`|~-]+");

  /**
   * The replacement character, which the server substitutes for invalid UTF-8. Accepting it would
   * make different keys collide.
   */
  private static final int REPLACEMENT_CHARACTER = 0xfffd;

  /**
   * Reads a request in path style, or in virtual-host style if its host is under {@code domain}.
   */
  public static S3Request parse(
      String method,
      String rawPath,
      String rawQuery,
      Map<String, String> sent,
      Optional<String> domain) {
    if (!rawPath.startsWith("/")) {
      throw S3Error.INVALID_URI.because("the path does not start with a slash");
    } else if (rawPath.indexOf(REPLACEMENT_CHARACTER) >= 0) {
      throw S3Error.INVALID_URI.because("the path is not UTF-8");
    }
    String path = PercentEncoding.decode(rawPath.substring(1));
    ObjectName name =
        domain
            .flatMap(parent -> bucketOf(sent.getOrDefault("host", ""), parent))
            .map(bucket -> new ObjectName(bucket, KeyAndIdParser.key(path)))
            .orElseGet(() -> split(path));
    List<Map.Entry<String, String>> query = PercentEncoding.decodeQuery(rawQuery);
    Map<String, String> headers = new HashMap<>(sent);
    for (Map.Entry<String, String> pair : query) {
      if (isHeader(pair.getKey())) {
        headers.putIfAbsent(pair.getKey().toLowerCase(Locale.ROOT), headerValue(pair.getValue()));
      }
    }
    return new S3Request(method, rawPath, name, query, sent, headers);
  }

  /** Splits {@code bucket/key}. */
  public static ObjectName split(String path) {
    String[] parts = path.split("/", 2);
    if (parts[0].isEmpty() && !path.isEmpty()) {
      throw S3Error.INVALID_BUCKET_NAME.because("the bucket's name is empty");
    }
    return new ObjectName(parts[0], parts.length == 2 ? KeyAndIdParser.key(parts[1]) : "");
  }

  /** Whether a parameter of the query, or a field of a form, stands for a header. */
  public static boolean isHeader(String parameter) {
    return AMZ_HEADER.matcher(parameter).matches();
  }

  /** Text from the query as the value of a header. */
  public static String headerValue(String text) {
    if (text.chars().anyMatch(c -> (c < ' ' && c != '\t') || c == 0x7f)) {
      throw S3Error.INVALID_ARGUMENT.because(
          "the value of a header cannot hold control characters");
    }
    return new String(text.getBytes(UTF_8), ISO_8859_1);
  }

  private static Optional<String> bucketOf(String authority, String domain) {
    String host = authority.split(":", 2)[0].toLowerCase(Locale.ROOT);
    int length = host.length() - domain.length() - 1;
    return length > 0 && host.endsWith("." + domain.toLowerCase(Locale.ROOT))
        ? Optional.of(host.substring(0, length))
        : Optional.empty();
  }

  public Optional<String> header(String lowerCaseName) {
    return Optional.ofNullable(headers.get(lowerCaseName));
  }

  public Optional<String> parameter(String wanted) {
    for (Map.Entry<String, String> pair : query) {
      if (pair.getKey().equals(wanted)) {
        return Optional.of(pair.getValue());
      }
    }
    return Optional.empty();
  }

  /** A header that is optional. Some clients send an empty one when they have no value for it. */
  public Optional<String> nonEmptyHeader(String lowerCaseName) {
    return header(lowerCaseName).filter(value -> !value.isEmpty());
  }

  public boolean hasBody() {
    return headers.containsKey("transfer-encoding")
        || !header("content-length").orElse("0").equals("0");
  }

  /** Leaves out the query and the headers, which hold signatures. */
  @Override
  public String toString() {
    return method + " " + PercentEncoding.encodePath(name.toString());
  }
}
