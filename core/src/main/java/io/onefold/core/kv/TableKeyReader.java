package io.onefold.core.kv;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.onefold.core.codec.ByteReader;
import io.onefold.core.codec.ByteWriter;

/**
 * Reads the parts of a {@link TableKey}, in the order in which they were appended. Not thread-safe.
 */
public final class TableKeyReader {
  private final ByteReader in;

  TableKeyReader(byte[] key) {
    in = new ByteReader(key);
  }

  public boolean hasMore() {
    return in.remaining() > 0;
  }

  public long number() {
    return in.fixed(in.below(Long.BYTES + 1));
  }

  public long fixed(int width) {
    return in.fixed(width);
  }

  public String text() {
    ByteWriter text = new ByteWriter();
    for (int next = in.octet(); next != 0; next = in.octet()) {
      text.octet(next - 1);
    }
    return new String(text.toBytes(), UTF_8);
  }
}
