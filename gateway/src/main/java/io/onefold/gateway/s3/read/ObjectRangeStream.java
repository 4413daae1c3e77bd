package io.onefold.gateway.s3.read;

import io.onefold.core.namespace.ReadPlan;
import io.onefold.gateway.content.ContentStore;
import io.onefold.gateway.payload.BulkInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.List;

/**
 * Streams a byte range of an object, from one manifest after another. Not thread-safe. The content
 * store's failures pass through. It must be closed.
 */
public final class ObjectRangeStream extends BulkInputStream {
  private final ContentStore contentStore;
  private final ReadPlan.Slice slice;
  private InputStream current = InputStream.nullInputStream();
  private int opened;

  public ObjectRangeStream(ContentStore contentStore, ReadPlan.Slice slice) {
    this.contentStore = contentStore;
    this.slice = slice;
  }

  @Override
  protected int readSome(byte[] into, int offset, int length) throws IOException {
    int read;
    do {
      read = current.read(into, offset, length);
    } while (read < 0 && openNext());
    return read;
  }

  @Override
  public long transferTo(OutputStream out) throws IOException {
    long sent = 0;
    do {
      sent += current.transferTo(out);
    } while (openNext());
    return sent;
  }

  private boolean openNext() throws IOException {
    if (opened == slice.segments().size()) {
      return false;
    }
    current.close();
    ReadPlan.Segment segment = slice.segments().get(opened);
    current =
        contentStore.read(
            segment.manifest(),
            segment.from(),
            segment.to(),
            opened == 0 ? slice.firstExtents() : List.of());
    opened++;
    return true;
  }

  @Override
  public void close() throws IOException {
    current.close();
  }
}
