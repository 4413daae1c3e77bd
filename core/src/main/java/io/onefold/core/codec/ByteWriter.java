package io.onefold.core.codec;

import java.util.Arrays;

/** Encodes values into a growing byte array. Not thread-safe. */
public final class ByteWriter {
  private final AddedFields.Writer trailer = new AddedFields.Writer();
  private byte[] bytes = new byte[64];
  private int size;

  AddedFields.Writer trailer() {
    return trailer;
  }

  public void octet(int value) {
    reserve(1);
    bytes[size++] = (byte) value;
  }

  /** Seven bits a byte, low bits first; the high bit says that more follow. */
  public void varint(long value) {
    long rest = value;
    while ((rest & ~0x7FL) != 0) {
      octet((int) rest | 0x80);
      rest >>>= 7;
    }
    octet((int) rest);
  }

  /** The low {@code width} bytes of a number, big-endian. */
  public void fixed(long value, int width) {
    for (int shift = 8 * (width - 1); shift >= 0; shift -= 8) {
      octet((int) (value >>> shift));
    }
  }

  public void raw(byte[] value) {
    reserve(value.length);
    System.arraycopy(value, 0, bytes, size, value.length);
    size += value.length;
  }

  public void sized(byte[] value) {
    varint(value.length);
    raw(value);
  }

  /** A full array is returned itself, since any further byte would go into a new one. */
  public byte[] toBytes() {
    return size == bytes.length ? bytes : Arrays.copyOf(bytes, size);
  }

  private void reserve(int more) {
    if (bytes.length - size < more) {
      bytes = Arrays.copyOf(bytes, Math.max(size + more, 2 * bytes.length));
    }
  }
}
