package io.onefold.core.kv;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Arrays;

/** A key within a table, built from parts so that keys sort as their parts do. Immutable. */
public final class TableKey {
  public static final TableKey EMPTY = new TableKey(new byte[0]);

  private final byte[] bytes;

  private TableKey(byte[] bytes) {
    this.bytes = bytes;
  }

  public static TableKey of(byte[] bytes) {
    return new TableKey(bytes);
  }

  public static boolean startsWith(byte[] key, byte[] prefix) {
    return key.length >= prefix.length
        && Arrays.equals(key, 0, prefix.length, prefix, 0, prefix.length);
  }

  /** Appends an unsigned number as its count of bytes, then those bytes, big-endian. */
  public TableKey number(long value) {
    int width = Long.BYTES - Long.numberOfLeadingZeros(value) / Byte.SIZE;
    return fixed(width, 1).fixed(value, width);
  }

  /** Appends the low {@code width} bytes of a number, big-endian. */
  public TableKey fixed(long value, int width) {
    byte[] longer = Arrays.copyOf(bytes, bytes.length + width);
    for (int i = 0; i < width; i++) {
      longer[bytes.length + i] = (byte) (value >>> (Byte.SIZE * (width - 1 - i)));
    }
    return new TableKey(longer);
  }

  /** Appends text as its UTF-8 bytes, each plus one, then a zero. UTF-8 has no byte 0xFF. */
  public TableKey text(String value) {
    return textPrefix(value).fixed(0, 1);
  }

  /** Appends what the keys of all texts that start with {@code value} have in common. */
  public TableKey textPrefix(String value) {
    byte[] shifted = value.getBytes(UTF_8);
    for (int i = 0; i < shifted.length; i++) {
      shifted[i]++;
    }
    return raw(shifted);
  }

  public TableKey raw(byte[] more) {
    byte[] longer = Arrays.copyOf(bytes, bytes.length + more.length);
    System.arraycopy(more, 0, longer, bytes.length, more.length);
    return new TableKey(longer);
  }

  /** The first possible key after this one. */
  public TableKey successor() {
    return fixed(0, 1);
  }

  /** The key's own array, which must not be changed. */
  public byte[] bytes() {
    return bytes;
  }

  public TableKeyReader reader() {
    return new TableKeyReader(bytes);
  }
}
