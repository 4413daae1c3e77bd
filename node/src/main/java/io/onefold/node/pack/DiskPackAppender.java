package io.onefold.node.pack;

import static java.nio.file.StandardOpenOption.APPEND;

import java.io.File;
import java.io.FileOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.OpenOption;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Appends to one pack file, through the page cache or past it. For one thread at a time.
 *
 * <p>A direct write must cover whole pages, so the bytes before and after them go through the
 * cache. Both descriptors append, so neither can leave a hole in a file that has been cut short.
 * After a direct write fails, as it does where the file system lacks them or when the thread is
 * interrupted, the rest of the pack goes through the cache.
 */
final class DiskPackAppender implements PackFolder.Appender {
  private static final Logger LOG = LoggerFactory.getLogger(DiskPackAppender.class);

  private static final int PAGE_BYTES = 4096;

  /** The most bytes in one direct write, each of which waits for the disk. */
  private static final int MAX_DIRECT_BYTES = 1 << 20;

  private final File file;
  private final FileOutputStream cached;
  private final Supplier<ByteBuffer> buffer;
  private @Nullable FileChannel direct;
  private boolean directHasFailed;
  private long size;

  /**
   * The file must be empty. {@code buffer} supplies one from {@link #newBuffer}, which nobody else
   * is using.
   */
  DiskPackAppender(File file, Supplier<ByteBuffer> buffer) throws IOException {
    this.file = file;
    this.buffer = buffer;
    this.cached = new FileOutputStream(file, true);
  }

  static ByteBuffer newBuffer() {
    return ByteBuffer.allocateDirect(MAX_DIRECT_BYTES + PAGE_BYTES - 1).alignedSlice(PAGE_BYTES);
  }

  @Override
  public void append(byte[] bytes, int offset, int length) throws IOException {
    for (int done = 0; done < length; done += PackFolder.MAX_IO_BYTES) {
      cached.write(bytes, offset + done, Math.min(PackFolder.MAX_IO_BYTES, length - done));
    }
    size += length;
  }

  @Override
  public void appendUncached(List<ByteBuffer> runs) throws IOException {
    appendCached(runs, Math.floorMod(-size, PAGE_BYTES));
    while (!directHasFailed && remaining(runs) >= PAGE_BYTES) {
      long written = appendDirect(runs);
      size += written;
      skip(runs, written);
      directHasFailed |= written == 0 || size % PAGE_BYTES != 0;
    }
    appendCached(runs, Long.MAX_VALUE);
  }

  /** Appends and consumes the runs' next bytes, up to a limit. */
  private void appendCached(List<ByteBuffer> runs, long limit) throws IOException {
    long left = limit;
    for (ByteBuffer run : runs) {
      int count = (int) Math.min(run.remaining(), left);
      append(run.array(), run.arrayOffset() + run.position(), count);
      run.position(run.position() + count);
      left -= count;
    }
  }

  /**
   * Appends whole pages from the start of the runs, and returns how many bytes. It consumes none.
   */
  private int appendDirect(List<ByteBuffer> runs) throws IOException {
    ByteBuffer pages;
    try {
      pages = buffer.get().clear();
      if (direct == null) {
        direct = FileChannel.open(file.toPath(), APPEND, directOption());
      }
    } catch (IOException | UnsupportedOperationException | OutOfMemoryError e) {
      giveUpDirect(e);
      return 0;
    }
    for (ByteBuffer run : runs) {
      pages.put(run.slice(run.position(), Math.min(run.remaining(), pages.remaining())));
    }
    pages.flip().limit(pages.limit() - pages.limit() % PAGE_BYTES);
    try {
      direct.write(pages);
    } catch (IOException e) {
      // An interrupt can fail a write that was made, which has then advanced the buffer. A file
      // that has grown by more may end in bytes that were never written.
      if (file.length() != size + pages.position()) {
        throw e;
      }
      giveUpDirect(e);
    }
    return pages.position();
  }

  private void giveUpDirect(Throwable cause) {
    LOG.debug("the rest of {} is written through the page cache", file, cause);
    directHasFailed = true;
  }

  private static long remaining(List<ByteBuffer> runs) {
    return runs.stream().mapToLong(ByteBuffer::remaining).sum();
  }

  private static void skip(List<ByteBuffer> runs, long bytes) {
    long left = bytes;
    for (ByteBuffer run : runs) {
      int count = (int) Math.min(run.remaining(), left);
      run.position(run.position() + count);
      left -= count;
    }
  }

  /** The option is not part of Java SE, and the compiler warns of any use of its class. */
  private static OpenOption directOption() {
    try {
      return (OpenOption)
          Class.forName("com.sun.nio.file.ExtendedOpenOption").getField("DIRECT").get(null);
    } catch (ReflectiveOperationException e) {
      throw new UnsupportedOperationException("this JVM has no direct I/O", e);
    }
  }

  /** An fsync covers the file, whichever descriptor wrote to it. */
  @Override
  public void sync() throws IOException {
    cached.getFD().sync();
  }

  @Override
  public void close() throws IOException {
    try (cached) {
      if (direct != null) {
        direct.close();
      }
    }
  }
}
