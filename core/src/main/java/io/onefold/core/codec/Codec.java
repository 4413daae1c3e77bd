package io.onefold.core.codec;

/** Turns values of one type into bytes and back. Safe for any number of threads. */
public interface Codec<T> {
  void write(T value, ByteWriter out);

  T read(ByteReader in);

  default byte[] encode(T value) {
    ByteWriter out = new ByteWriter();
    write(value, out);
    return out.toBytes();
  }

  /** Throws {@link MalformedException} unless the bytes are exactly one value. */
  default T decode(byte[] bytes) {
    ByteReader in = new ByteReader(bytes);
    T value = read(in);
    if (in.remaining() != 0) {
      throw new MalformedException(in.remaining() + " bytes follow the record");
    }
    return value;
  }
}
