package io.onefold.core.erasure;

/**
 * Arithmetic in GF(256) with the polynomial 0x11D. An element is an int from 0 to 255, and addition
 * is exclusive or. Thread-safe.
 */
final class GaloisField {
  static final int POLYNOMIAL = 0x11D;

  /** The number of elements other than zero. Each is a power of x. */
  private static final int ORDER = 255;

  private static final int[] POWERS = new int[ORDER];
  private static final int[] LOGARITHMS = new int[ORDER + 1];

  static {
    int power = 1;
    for (int exponent = 0; exponent < ORDER; exponent++) {
      POWERS[exponent] = power;
      LOGARITHMS[power] = exponent;
      power = power < 0x80 ? power << 1 : (power << 1) ^ POLYNOMIAL;
    }
  }

  private GaloisField() {}

  static int multiply(int a, int b) {
    return a == 0 || b == 0 ? 0 : POWERS[(LOGARITHMS[a] + LOGARITHMS[b]) % ORDER];
  }

  static int inverse(int element) {
    if (element == 0) {
      throw new ArithmeticException("zero has no inverse");
    }
    return POWERS[(ORDER - LOGARITHMS[element]) % ORDER];
  }
}
