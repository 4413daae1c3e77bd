package io.onefold.gateway.payload;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/** CRC-64/NVME, which the JDK lacks, computed eight bytes at a time. Not thread-safe. */
final class Crc64Nvme implements java.util.zip.Checksum {
  private static final VarHandle LONGS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

  /** At {@code 256 * n + b}: what the byte b, followed by n zeros, adds to the register. */
  private static final long[] TABLE = table();

  private long register = -1;

  private static long[] table() {
    long[] table = new long[256 * Long.BYTES];
    for (int index = 0; index < table.length; index++) {
      long value = index < 256 ? index : table[index - 256];
      for (int bit = 0; bit < Byte.SIZE; bit++) {
        value = CrcArithmetic.CRC64NVME.timesX(value);
      }
      table[index] = value;
    }
    return table;
  }

  @Override
  public void update(int octet) {
    register = TABLE[(int) (register ^ octet) & 0xff] ^ (register >>> Byte.SIZE);
  }

  @Override
  public void update(byte[] bytes, int offset, int length) {
    int at = offset;
    long value = register;
    for (; at <= offset + length - Long.BYTES; at += Long.BYTES) {
      long word = value ^ (long) LONGS.get(bytes, at);
      value = 0;
      for (int n = 0; n < Long.BYTES; n++) {
        value ^= TABLE[256 * (Long.BYTES - 1 - n) + ((int) (word >>> (Byte.SIZE * n)) & 0xff)];
      }
    }
    register = value;
    for (; at < offset + length; at++) {
      update(bytes[at]);
    }
  }

  @Override
  public long getValue() {
    return ~register;
  }

  @Override
  public void reset() {
    register = -1;
  }
}
