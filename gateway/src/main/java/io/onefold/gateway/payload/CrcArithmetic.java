package io.onefold.gateway.payload;

import java.nio.ByteBuffer;
import java.util.Arrays;

/** Arithmetic modulo a CRC's polynomial. Bits are reflected: the highest is the constant term. */
enum CrcArithmetic {
  CRC32(0xEDB88320L, Integer.BYTES),
  CRC32C(0x82F63B78L, Integer.BYTES),
  CRC64NVME(0x9A6C9329AC4BC9B5L, Long.BYTES);

  private final long polynomial;
  private final int bytes;

  CrcArithmetic(long polynomial, int bytes) {
    this.polynomial = polynomial;
    this.bytes = bytes;
  }

  /** The CRC of two runs of bytes, one after the other, from the CRC of each. */
  long concatenate(long first, long second, long secondLength) {
    long shifted = first;
    long power = one() >>> Byte.SIZE;
    for (long left = secondLength; left > 0; left >>>= 1) {
      if ((left & 1) != 0) {
        shifted = times(shifted, power);
      }
      power = times(power, power);
    }
    return shifted ^ second;
  }

  long timesX(long value) {
    return (value >>> 1) ^ (-(value & 1) & polynomial);
  }

  byte[] toBytes(long value) {
    return Arrays.copyOfRange(
        ByteBuffer.allocate(Long.BYTES).putLong(value).array(), Long.BYTES - bytes, Long.BYTES);
  }

  private long times(long left, long right) {
    long product = 0;
    long term = right;
    for (long bit = one(); bit != 0; bit >>>= 1) {
      if ((left & bit) != 0) {
        product ^= term;
      }
      term = timesX(term);
    }
    return product;
  }

  private long one() {
    return 1L << (bytes * Byte.SIZE - 1);
  }
}
