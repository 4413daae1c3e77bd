package io.onefold.gateway.s3.read;

import io.onefold.core.namespace.ReadPlan;
import io.onefold.gateway.content.ContentStore;
import io.onefold.gateway.payload.BulkInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.List;

/** The bytes of a slice, from one manifest after another. It must be closed. */
public final class ObjectRangeStream extends BulkInputStream {
  private final ContentStore contents;
  private final ReadPlan.Slice slice;
  private InputStream current = InputStream.nullInputStream();
  private int opened;

  public ObjectRangeStream(ContentStore contents, ReadPlan.Slice slice) {
    this.contents = contents;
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
        contents.read(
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
