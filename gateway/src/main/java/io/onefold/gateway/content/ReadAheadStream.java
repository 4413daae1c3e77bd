package io.onefold.gateway.content;

import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.ManifestId;
import io.onefold.core.rpc.Refusal;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/**
 * Streams a byte range of a manifest, and reads ahead into a bounded buffer. Not thread-safe. After
 * one read fails, all later reads fail. It must be closed.
 */
final class ReadAheadStream extends InputStream {
  private record Prefetch(CompletableFuture<List<ByteBuffer>> bytes, int length) {}

  private static final int MAX_PREFETCH_BYTES = 3 << 20;
  private static final int MAX_PREFETCH_TASKS = 8;

  /** Short extents are read together, up to this length, so that they cost one task. */
  private static final int TASK_BYTES = 256 << 10;

  private final ExtentReader reader;
  private final TransferResources transfers;
  private final ManifestId manifest;
  private final long end;
  private final Deque<Extent> listed;
  private final Deque<Prefetch> prefetches = new ArrayDeque<>();
  private Iterator<ByteBuffer> pieces = Collections.emptyIterator();
  private ByteBuffer current = ByteBuffer.allocate(0);

  /** The offset of the first byte that has not been requested yet. */
  private long next;

  private int prefetchedBytes;
  private boolean failedOrClosed;

  ReadAheadStream(
      ExtentReader reader,
      TransferResources transfers,
      ManifestId manifest,
      long from,
      long to,
      List<Extent> known) {
    this.reader = reader;
    this.transfers = transfers;
    this.manifest = manifest;
    this.next = from;
    this.end = to;
    this.listed = new ArrayDeque<>(known);
  }

  @Override
  public int read() throws IOException {
    return fill() ? current.get() & 0xFF : -1;
  }

  @Override
  public int read(byte[] into, int offset, int length) throws IOException {
    if (length == 0) {
      return 0;
    } else if (!fill()) {
      return -1;
    }
    int count = Math.min(length, current.remaining());
    current.get(into, offset, count);
    return count;
  }

  @Override
  public long transferTo(OutputStream out) throws IOException {
    long count = 0;
    while (fill()) {
      out.write(current.array(), current.arrayOffset() + current.position(), current.remaining());
      count += current.remaining();
      current.position(current.limit());
    }
    return count;
  }

  /** Once it has failed it keeps failing, since going on would leave a hole. */
  private boolean fill() throws IOException {
    if (failedOrClosed) {
      throw new IOException("the stream is closed, or has failed before");
    } else if (current.hasRemaining()) {
      return true;
    } else if (!pieces.hasNext()) {
      if (prefetches.isEmpty() && next >= end) {
        return false;
      }
      failedOrClosed = true;
      pieces = nextPieces().iterator();
      failedOrClosed = false;
    }
    current = pieces.next();
    return true;
  }

  private List<ByteBuffer> nextPieces() {
    if (prefetches.isEmpty()) {
      Supplier<List<ByteBuffer>> own = nextTask();
      readAhead();
      return own.get();
    }
    Prefetch first = takePrefetch();
    readAhead();
    return Refusal.join(first.bytes());
  }

  private void readAhead() {
    while (next < end
        && prefetches.size() < MAX_PREFETCH_TASKS
        && prefetchedBytes < MAX_PREFETCH_BYTES
        && transfers.tryReserve(Extent.MAX_BYTES)) {
      long start = next;
      int length = 0;
      try {
        CompletableFuture<List<ByteBuffer>> bytes = transfers.submit(nextTask());
        length = (int) (next - start);
        prefetches.add(new Prefetch(bytes, length));
        prefetchedBytes += length;
      } finally {
        transfers.release(Extent.MAX_BYTES - length);
      }
    }
  }

  private Supplier<List<ByteBuffer>> nextTask() {
    long from = next;
    List<Extent> extents = new ArrayList<>();
    do {
      extents.add(peekExtent());
      next = Math.min(end, listed.remove().end());
    } while (next < end && peekExtent().end() - from <= TASK_BYTES);
    long to = next;
    return () -> {
      List<ByteBuffer> bytes = new ArrayList<>();
      long at = from;
      for (Extent extent : extents) {
        bytes.addAll(reader.read(manifest, extent, at, Math.min(to, extent.end())));
        at = extent.end();
      }
      return bytes;
    };
  }

  private Extent peekExtent() {
    Extent first = listed.peek();
    if (first == null || first.offset() > next || first.end() <= next) {
      listed.clear();
      listed.addAll(reader.lookUp(manifest, next, end));
    }
    return listed.element();
  }

  private Prefetch takePrefetch() {
    Prefetch first = prefetches.remove();
    prefetchedBytes -= first.length();
    transfers.release(first.length());
    return first;
  }

  @Override
  public void close() {
    failedOrClosed = true;
    while (!prefetches.isEmpty()) {
      takePrefetch().bytes().cancel(false);
    }
  }
}
