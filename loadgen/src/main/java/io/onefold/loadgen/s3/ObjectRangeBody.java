package io.onefold.loadgen.s3;

import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.loadgen.dataset.DataSetObject;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.Arrays;
import org.apache.hc.core5.http.io.entity.AbstractHttpEntity;

/**
 * A range of an object, to send as a request body or to compare with a response body. Each use
 * opens its own stream.
 */
final class ObjectRangeBody extends AbstractHttpEntity {
  private static final int CHUNK_BYTES = 64 << 10;

  private final DataSetObject object;
  private final long from;
  private final long length;

  ObjectRangeBody(DataSetObject object, long from, long length) {
    super("application/octet-stream", null);
    this.object = object;
    this.from = from;
    this.length = length;
  }

  @Override
  public void writeTo(OutputStream out) throws IOException {
    byte[] chunk = new byte[(int) Math.min(CHUNK_BYTES, length)];
    try (InputStream in = getContent()) {
      for (long left = length; left > 0; left -= chunk.length) {
        out.write(chunk, 0, fill(in, chunk, left));
      }
    }
  }

  /** Reads a response body, and throws a refusal unless it is exactly this range. */
  void compare(InputStream response) throws IOException {
    byte[] expected = new byte[(int) Math.min(CHUNK_BYTES, length)];
    byte[] actual = new byte[expected.length];
    try (InputStream in = getContent()) {
      for (long at = 0; at < length; at += expected.length) {
        int count = fill(in, expected, length - at);
        int wrong =
            Arrays.mismatch(expected, 0, count, actual, 0, response.readNBytes(actual, 0, count));
        if (wrong >= 0) {
          throw differs(at + wrong);
        }
      }
    }
    if (response.read() >= 0) {
      throw differs(length);
    }
  }

  @Override
  public InputStream getContent() {
    try {
      return object.open(from);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public long getContentLength() {
    return length;
  }

  @Override
  public boolean isStreaming() {
    return false;
  }

  @Override
  public void close() {}

  /**
   * Reads the next chunk. A source error is unchecked, so that it is not retried as a network
   * error.
   */
  private int fill(InputStream in, byte[] chunk, long left) {
    int count = (int) Math.min(chunk.length, left);
    try {
      if (in.readNBytes(chunk, 0, count) < count) {
        throw new Refusal(
            RefusalReason.CONFLICT, object.name() + " became shorter while it was read");
      }
    } catch (IOException e) {
      throw new Refusal(
          RefusalReason.INVALID, object.name() + " cannot be read: " + e.getMessage(), e);
    }
    return count;
  }

  private Refusal differs(long at) {
    return new Refusal(
        RefusalReason.DAMAGED, object.name() + " reads back differently, from byte " + at);
  }
}
