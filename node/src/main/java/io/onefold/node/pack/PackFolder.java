package io.onefold.node.pack;

import io.onefold.disk.DiskBudget;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;

/**
 * All of a node's access to pack files, as an interface so that a test can tear writes or fill the
 * disk. Implementations must allow reads concurrent with one writer. After a failed append or
 * fsync, the end of the pack is undefined.
 */
public interface PackFolder {
  /**
   * The most bytes in one read or write call. The JDK copies them through native memory, and this
   * many stay in the CPU's cache.
   */
  int MAX_IO_BYTES = 120 << 10;

  /** A new pack that is open for appending. */
  interface Appender extends Closeable {
    void append(byte[] bytes, int offset, int length) throws IOException;

    /**
     * Appends the remaining bytes of these heap buffers, past the page cache where that is
     * possible.
     */
    default void appendUncached(List<ByteBuffer> runs) throws IOException {
      for (ByteBuffer run : runs) {
        append(run.array(), run.arrayOffset() + run.position(), run.remaining());
      }
    }

    /** Makes the appended bytes and the pack's folder entry durable. */
    void sync() throws IOException;
  }

  /** A pack that is open for reading, by one thread. */
  interface Source extends Closeable {
    /** Reads that many bytes, or those up to the end of the pack, and returns their count. */
    int read(long position, byte[] into, int offset, int length) throws IOException;

    @Override
    default void close() throws IOException {}
  }

  /** The size of each pack, by number. */
  Map<Long, Long> list() throws IOException;

  Appender create(long pack) throws IOException;

  /** Reserves disk space for an append, or throws {@link io.onefold.disk.NoRoomException}. */
  DiskBudget.Reservation reserve(long bytes);

  /**
   * Returns the bytes that all packs on the disk may still use, as of the latest write or
   * measurement.
   */
  long roomBytes();

  void measureRoom();

  /** The size of one pack now; 0 if it is missing. */
  long size(long pack);

  /** Makes all the bytes of a pack that is not open for appending durable. */
  void sync(long pack) throws IOException;

  /** Truncates a pack to the given size. */
  void truncate(long pack, long size) throws IOException;

  /** Throws {@link java.io.FileNotFoundException} if the pack cannot be opened. */
  Source open(long pack) throws IOException;

  void delete(long pack) throws IOException;
}
