package io.onefold.core.codec;

/** Turns values of one type into bytes and back. Safe for any number of threads. */
public interface Codec<T> {
  /** Writes the value as a part of another. Only {@link #encode} writes the trailer. */
  void write(T value, ByteWriter out);

  /** Reads a part of another value. Only {@link #decode} finds the trailer. */
  T read(ByteReader in);

  default byte[] encode(T value) {
    return encode(new ByteWriter(), value);
  }

  /** The bytes of {@code header}, then the value and its {@link AddedFieldsTrailer} trailer. */
  default byte[] encode(ByteWriter header, T value) {
    write(value, header);
    header.raw(header.trailer().toBytes());
    return header.toBytes();
  }

  /** Throws {@link MalformedException} unless the bytes are exactly one value. */
  default T decode(byte[] bytes) {
    return decode(bytes, 0);
  }

  /**
   * Decodes the bytes from {@code offset} on. A value with a trailer is read twice: first with
   * defaults for its added fields, which finds where the trailer starts.
   */
  default T decode(byte[] bytes, int offset) {
    ByteReader in = new ByteReader(bytes, offset, new AddedFieldsTrailer.Reader());
    T value = read(in);
    if (in.remaining() > 0) {
      AddedFieldsTrailer.Reader trailer =
          new AddedFieldsTrailer.Reader(bytes, bytes.length - in.remaining());
      value = read(new ByteReader(bytes, offset, trailer));
      trailer.requireAllTaken();
    }
    return value;
  }
}
