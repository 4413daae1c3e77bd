package io.onefold.gateway.protocol;

import io.onefold.core.namespace.MultipartPart;

/** Parses numbers in requests. Invalid text throws {@code InvalidArgument}. */
public final class NumberParser {
  private static final int SAFE_DIGITS = 18;

  private NumberParser() {}

  /**
   * Parses decimal digits. A number of over 18 significant digits becomes {@code Long.MAX_VALUE}.
   */
  public static long nonNegative(String name, String text) {
    if (text.isEmpty() || !text.chars().allMatch(c -> c >= '0' && c <= '9')) {
      throw S3Error.INVALID_ARGUMENT.because(name + " must be a whole number, and not negative");
    }
    int start = 0;
    while (start < text.length() - 1 && text.charAt(start) == '0') {
      start++;
    }
    return text.length() - start > SAFE_DIGITS
        ? Long.MAX_VALUE
        : Long.parseLong(text, start, text.length(), 10);
  }

  /** Parses a number, and clamps it to {@code max}. */
  public static int atMost(String name, String text, int max) {
    return (int) Math.min(nonNegative(name, text), max);
  }

  public static int partNumber(String text) {
    long number = nonNegative("a part number", text);
    if (number < 1 || number > MultipartPart.MAX_NUMBER) {
      throw S3Error.INVALID_ARGUMENT.because(
          "a part number is from 1 to " + MultipartPart.MAX_NUMBER);
    }
    return (int) number;
  }
}
