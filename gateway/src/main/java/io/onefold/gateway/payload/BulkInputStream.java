package io.onefold.gateway.payload;

import java.io.IOException;
import java.io.InputStream;
import java.util.Objects;

/** A base class for input streams that implement only the array read. */
public abstract class BulkInputStream extends InputStream {
  /** Reads at least one byte of the {@code length} asked for, which is not 0, or returns -1. */
  protected abstract int readSome(byte[] into, int offset, int length) throws IOException;

  @Override
  public final int read(byte[] into, int offset, int length) throws IOException {
    Objects.checkFromIndexSize(offset, length, into.length);
    return length == 0 ? 0 : readSome(into, offset, length);
  }

  @Override
  public final int read() throws IOException {
    byte[] one = new byte[1];
    return readSome(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
  }
}
