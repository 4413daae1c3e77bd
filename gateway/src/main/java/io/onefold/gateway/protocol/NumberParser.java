package io.onefold.gateway.protocol;

import io.onefold.core.namespace.MultipartPart;

/** Numbers in requests. */
public final class NumberParser {
  private static final int SAFE_DIGITS = 18;

  private NumberParser() {}

  /** Reads decimal digits. More than a long holds count as the largest long. */
  public static long natural(String name, String text) {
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

  /** Reads a number that is lowered to {@code most} if it is above it. */
  public static int atMost(String name, String text, int most) {
    return (int) Math.min(natural(name, text), most);
  }

  public static int partNumber(String text) {
    long number = natural("a part number", text);
    if (number < 1 || number > MultipartPart.MAX_NUMBER) {
      throw S3Error.INVALID_ARGUMENT.because(
          "a part number is from 1 to " + MultipartPart.MAX_NUMBER);
    }
    return (int) number;
  }
}
