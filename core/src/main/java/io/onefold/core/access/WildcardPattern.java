package io.onefold.core.access;

import java.util.Locale;
import java.util.stream.IntStream;

/**
 * A policy's pattern: {@code *} stands for any text, {@code ?} for one character, and {@code
 * ${aws:username}} for the requester's key. Immutable. Matching takes at most the product of the
 * two lengths.
 */
final class WildcardPattern {
  private static final int ANY_TEXT = -1;
  private static final int ANY_CHARACTER = -2;
  private static final int KEY_ID = -3;

  /** Code points, and the constants above. */
  private final int[] symbols;

  private final boolean hasVariable;

  private WildcardPattern(int[] symbols) {
    this.symbols = symbols;
    hasVariable = IntStream.of(symbols).anyMatch(symbol -> symbol == KEY_ID);
  }

  /**
   * Reads a pattern. Its wildcards and its variables are each plain text unless they are turned on.
   */
  static WildcardPattern parse(String text, boolean wildcards, boolean variables) {
    IntStream.Builder symbols = IntStream.builder();
    int at = 0;
    while (at < text.length()) {
      if (variables && text.startsWith("${", at)) {
        int end = text.indexOf('}', at) < 0 ? text.length() : text.indexOf('}', at) + 1;
        symbols.add(variable(text.substring(at, end)));
        at = end;
      } else {
        int c = text.codePointAt(at);
        symbols.add(wildcards ? wildcard(c) : c);
        at += Character.charCount(c);
      }
    }
    return new WildcardPattern(symbols.build().toArray());
  }

  /** An anonymous requester has no key, and so matches no pattern with a variable. */
  boolean matches(String text, Requester requester) {
    if (!hasVariable) {
      return matches(symbols, text);
    }
    return !requester.isAnonymous()
        && matches(
            IntStream.of(symbols)
                .flatMap(
                    symbol ->
                        symbol == KEY_ID ? requester.keyId().codePoints() : IntStream.of(symbol))
                .toArray(),
            text);
  }

  /**
   * On a mismatch, the last star takes one more character. No earlier star need ever be tried
   * again.
   */
  private static boolean matches(int[] pattern, String text) {
    int next = 0;
    int at = 0;
    int afterStar = -1;
    int starEnd = 0;
    while (at < text.length()) {
      int c = text.codePointAt(at);
      if (next < pattern.length && pattern[next] == ANY_TEXT) {
        afterStar = ++next;
        starEnd = at;
      } else if (next < pattern.length && (pattern[next] == c || pattern[next] == ANY_CHARACTER)) {
        next++;
        at += Character.charCount(c);
      } else if (afterStar < 0) {
        return false;
      } else {
        next = afterStar;
        starEnd = text.offsetByCodePoints(starEnd, 1);
        at = starEnd;
      }
    }
    while (next < pattern.length && pattern[next] == ANY_TEXT) {
      next++;
    }
    return next == pattern.length;
  }

  private static int wildcard(int c) {
    return switch (c) {
      case '*' -> ANY_TEXT;
      case '?' -> ANY_CHARACTER;
      default -> c;
    };
  }

  private static int variable(String text) {
    return switch (text.toLowerCase(Locale.ROOT)) {
      case "${*}", "${?}", "${$}" -> text.charAt(2);
      case "${aws:username}", "${aws:userid}" -> KEY_ID;
      default ->
          throw PolicyJsonReader.invalid(
              "the only variables are ${aws:username} and ${aws:userid}, not", text);
    };
  }
}
