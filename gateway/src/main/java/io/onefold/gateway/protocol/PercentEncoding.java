package io.onefold.gateway.protocol;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.IntPredicate;

/** Percent-encoding of UTF-8, as signatures and listings need it. */
public final class PercentEncoding {
  private static final HexFormat HEX = HexFormat.of().withUpperCase();

  private PercentEncoding() {}

  /** Encodes all but letters, digits and {@code -._~}. */
  public static String encode(String text) {
    return encode(text, PercentEncoding::isUnreserved);
  }

  /** As {@link #encode(String)}, but leaves slashes. */
  public static String encodePath(String text) {
    return encode(text, c -> c == '/' || isUnreserved(c));
  }

  /** Encodes the characters that are not {@code plain}. */
  public static String encode(String text, IntPredicate plain) {
    StringBuilder encoded = new StringBuilder(text.length());
    for (int at = 0; at < text.length(); ) {
      int c = text.codePointAt(at);
      at += Character.charCount(c);
      if (plain.test(c)) {
        encoded.appendCodePoint(c);
      } else {
        for (byte octet : Character.toString(c).getBytes(UTF_8)) {
          HEX.toHexDigits(encoded.append('%'), octet);
        }
      }
    }
    return encoded.toString();
  }

  /**
   * Decodes a path, in which a plus is literal. Rejects invalid UTF-8, which could be mistaken for
   * another key.
   */
  public static String decode(String text) {
    return text.indexOf('%') < 0 ? text : decode(text.getBytes(UTF_8));
  }

  /**
   * Decodes a header's value with {@code decoder}, and names that header if it is badly encoded.
   * The value has a character for each byte.
   */
  public static <T> T decodeHeader(String name, String value, Function<String, T> decoder) {
    try {
      return decoder.apply(encodeRawBytes(value));
    } catch (S3Exception e) {
      throw S3Error.INVALID_ARGUMENT.because(name + ": " + e.getMessage());
    }
  }

  /** Encodes the bytes beyond ASCII in a header's value, which has a character for each byte. */
  private static String encodeRawBytes(String value) {
    return value
        .chars()
        .mapToObj(c -> c < 0x80 ? Character.toString(c) : "%" + HEX.toHexDigits((byte) c))
        .collect(joining());
  }

  /** The names and values of a query, in order. There a plus is a space. */
  public static List<Map.Entry<String, String>> decodeQuery(String query) {
    List<Map.Entry<String, String>> pairs = new ArrayList<>();
    for (String pair : query.replace('+', ' ').split("&", -1)) {
      String[] sides = pair.split("=", 2);
      if (!pair.isEmpty()) {
        pairs.add(Map.entry(decode(sides[0]), sides.length == 2 ? decode(sides[1]) : ""));
      }
    }
    return pairs;
  }

  private static String decode(byte[] encoded) {
    ByteBuffer decoded = ByteBuffer.allocate(encoded.length);
    for (int at = 0; at < encoded.length; at++) {
      if (encoded[at] != '%') {
        decoded.put(encoded[at]);
      } else if (at + 2 < encoded.length
          && HexFormat.isHexDigit(encoded[at + 1])
          && HexFormat.isHexDigit(encoded[at + 2])) {
        decoded.put(
            (byte)
                (HexFormat.fromHexDigit(encoded[at + 1]) * 16
                    + HexFormat.fromHexDigit(encoded[at + 2])));
        at += 2;
      } else {
        throw S3Error.INVALID_URI.because("a % is not followed by two hex digits; send it as %25");
      }
    }
    try {
      return UTF_8.newDecoder().decode(decoded.flip()).toString();
    } catch (CharacterCodingException e) {
      throw S3Error.INVALID_URI.because("the percent-encoded text is not UTF-8");
    }
  }

  private static boolean isUnreserved(int c) {
    return (c < 0x80 && Character.isLetterOrDigit(c)) || "-._~".indexOf(c) >= 0;
  }
}
