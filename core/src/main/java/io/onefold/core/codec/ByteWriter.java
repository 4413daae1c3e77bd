package io.onefold.core.codec;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Encodes values into bytes. Not thread-safe. A long array is copied only once, by {@link
 * #toBytes}, and must not change before then.
 */
public final class ByteWriter {
  /** A long array, which belongs before the byte {@code at} of the rest. */
  private record Insert(int at, byte[] bytes) {}

  private static final int MIN_INSERT_BYTES = 1024;

  private final List<Insert> inserts = new ArrayList<>();
  private final AddedFieldsTrailer.Writer trailer = new AddedFieldsTrailer.Writer();
  private byte[] bytes = new byte[64];
  private int size;

  AddedFieldsTrailer.Writer trailer() {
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
    if (value.length >= MIN_INSERT_BYTES) {
      inserts.add(new Insert(size, value));
      return;
    }
    reserve(value.length);
    System.arraycopy(value, 0, bytes, size, value.length);
    size += value.length;
  }

  public void sized(byte[] value) {
    varint(value.length);
    raw(value);
  }

  public byte[] toBytes() {
    int length = size;
    for (Insert insert : inserts) {
      length = Math.addExact(length, insert.bytes().length);
    }
    ByteBuffer all = ByteBuffer.allocate(length);
    int copied = 0;
    for (Insert insert : inserts) {
      all.put(bytes, copied, insert.at() - copied).put(insert.bytes());
      copied = insert.at();
    }
    return all.put(bytes, copied, size - copied).array();
  }

  private void reserve(int more) {
    if (bytes.length - size < more) {
      bytes = Arrays.copyOf(bytes, Math.max(size + more, 2 * bytes.length));
    }
  }
}
