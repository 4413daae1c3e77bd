package io.onefold.core.codec;

import java.util.Arrays;

/**
 * Reads what {@link ByteWriter} wrote. Not thread-safe. Checks each length against the remaining
 * input, and throws {@link MalformedException} on invalid input.
 */
public final class ByteReader {
  private final byte[] bytes;
  private final AddedFieldsTrailer.Reader trailer;
  private int position;

  public ByteReader(byte[] bytes) {
    this(bytes, 0, new AddedFieldsTrailer.Reader());
  }

  ByteReader(byte[] bytes, int offset, AddedFieldsTrailer.Reader trailer) {
    this.bytes = bytes;
    this.position = offset;
    this.trailer = trailer;
  }

  AddedFieldsTrailer.Reader trailer() {
    return trailer;
  }

  public int remaining() {
    return bytes.length - position;
  }

  public int octet() {
    if (position == bytes.length) {
      throw new MalformedException("the record ends early");
    }
    return bytes[position++] & 0xFF;
  }

  public long varint() {
    long value = 0;
    for (int shift = 0; shift < Long.SIZE; shift += 7) {
      int next = octet();
      value |= (long) (next & 0x7F) << shift;
      if (next < 0x80) {
        return value;
      }
    }
    throw new MalformedException("a number is longer than 64 bits");
  }

  public long fixed(int width) {
    long value = 0;
    for (int i = 0; i < width; i++) {
      value = value << 8 | octet();
    }
    return value;
  }

  /** A varint below {@code bound}. */
  public int below(int bound) {
    long value = varint();
    if (value < 0 || value >= bound) {
      throw new MalformedException(value + " is not below " + bound);
    }
    return (int) value;
  }

  /** The number of items that follow, each of which takes a byte or more. */
  public int count() {
    long count = varint();
    if (count < 0 || count > remaining()) {
      throw new MalformedException(count + " items do not fit in " + remaining() + " bytes");
    }
    return (int) count;
  }

  public byte[] sized() {
    int length = count();
    position += length;
    return Arrays.copyOfRange(bytes, position - length, position);
  }
}
