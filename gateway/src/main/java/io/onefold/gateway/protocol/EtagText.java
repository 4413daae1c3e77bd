package io.onefold.gateway.protocol;

import java.util.List;
import java.util.stream.Stream;

/** Quotes ETags for responses, and parses those in requests. */
public final class EtagText {
  private EtagText() {}

  public static String quoted(String etag) {
    return '"' + etag + '"';
  }

  /**
   * Returns an ETag without its quotes, which clients may omit, and without the weak prefix {@code
   * W/}.
   */
  public static String parse(String text) {
    String tag = text.strip();
    return (tag.startsWith("W/") ? tag.substring(2) : tag).replace("\"", "");
  }

  /** The ETags in a header such as {@code If-Match}: at least one. */
  public static List<String> parseList(String list) {
    return Stream.of(list.split(",", -1)).map(EtagText::parse).toList();
  }
}
