package io.onefold.disk;

import java.io.ByteArrayOutputStream;
import java.io.Closeable;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.zip.CRC32C;

/**
 * Reads a file in LevelDB's log format, which its write-ahead logs and its MANIFEST share. Not
 * thread-safe. Reading stops at the first bad record, and {@link #tail} tells whether it is torn or
 * damaged.
 *
 * <p>The file is a series of 32 KiB blocks. A record is one fragment, or several if it spans
 * blocks, and each fragment has a header of checksum, length and type.
 */
final class LevelDbLogReader implements Closeable {
  /** What follows the last whole record. */
  enum Tail {
    /** Nothing, or the zeros with which LevelDB extends a file before it writes there. */
    BLANK,

    /** A record that a crash left partly written. */
    TORN,

    /** A bad record that had been synced. */
    DAMAGED
  }

  private static final int BLOCK_BYTES = 32 << 10;
  private static final int HEADER_BYTES = 7;
  private static final int CHECKSUM_MASK = 0xa282ead8;
  private static final int FULL = 1;
  private static final int FIRST = 2;
  private static final int MIDDLE = 3;
  private static final int LAST = 4;

  /** A hole that an interrupted copy leaves inside a record is at least this long. */
  private static final int MIN_HOLE_BYTES = 16;

  private final RandomAccessFile file;
  private final long size;
  private final ByteBuffer block = ByteBuffer.allocate(BLOCK_BYTES).order(ByteOrder.LITTLE_ENDIAN);
  private long blockStart = -1;
  private long end;

  /** Where the fragment starts at which reading stopped. */
  private long stop;

  LevelDbLogReader(Path path) throws IOException {
    file = new RandomAccessFile(path.toFile(), "r");
    size = file.length();
  }

  /** The next record, or nothing once no whole record follows. */
  Optional<ByteBuffer> next() throws IOException {
    ByteArrayOutputStream record = new ByteArrayOutputStream();
    stop = skipPadding(end);
    for (boolean first = true; isIntact(stop) && first == starts(type(stop)); first = false) {
      ByteBuffer payload = payload(stop);
      record.write(payload.array(), payload.arrayOffset(), payload.remaining());
      if (ends(type(stop))) {
        end = after(stop);
        return Optional.of(ByteBuffer.wrap(record.toByteArray()).order(ByteOrder.LITTLE_ENDIAN));
      }
      stop = skipPadding(after(stop));
    }
    return Optional.empty();
  }

  /** The offset after the last record that {@link #next} gave. */
  long end() {
    return end;
  }

  /**
   * Classifies the rest of the file once {@link #next} has returned empty. A record is fsynced
   * before the next is written, so a bad record is damaged, not torn, if there is any sign of a
   * later one. The search for a later record tries every offset, because a length field may be
   * damaged too.
   *
   * @param mayFollow whether a payload can start a later record, rather than be part of a value
   */
  Tail tail(Predicate<ByteBuffer> mayFollow) throws IOException {
    if (isBlankFrom(end)) {
      return Tail.BLANK;
    }
    if (fits(stop) && ends(type(stop)) && checksum(stop) != 0) {
      long next = skipPadding(after(stop));
      if ((fits(next) && starts(type(next))) || wasClosedAfter(stop)) {
        return Tail.DAMAGED;
      }
    }
    long at = stop;
    while (at < size) {
      if (!isIntact(at)) {
        at++;
      } else if (starts(type(at)) && mayFollow.test(payload(at))) {
        return Tail.DAMAGED;
      } else if (at % BLOCK_BYTES == 0 && type(at) == LAST) {
        return isBlankFrom(after(at)) ? Tail.TORN : Tail.DAMAGED;
      } else {
        at = after(at);
      }
    }
    return Tail.TORN;
  }

  /**
   * Returns whether the file was closed cleanly after this fragment. Only closing trims a file to
   * its last fragment, and a torn fragment has a hole of zeros.
   */
  private boolean wasClosedAfter(long fragment) throws IOException {
    if (after(fragment) != size || size % BLOCK_BYTES == 0) {
      return false;
    }
    ByteBuffer payload = payload(fragment);
    int zeros = 0;
    while (payload.hasRemaining() && zeros < MIN_HOLE_BYTES) {
      zeros = payload.get() == 0 ? zeros + 1 : 0;
    }
    return zeros == 0;
  }

  boolean isBlankFrom(long start) throws IOException {
    for (long at = start; at < size; at++) {
      if (block.get(load(at)) != 0) {
        return false;
      }
    }
    return true;
  }

  /** Whether a header of a known type is here, and its payload within the block and the file. */
  private boolean fits(long at) throws IOException {
    long limit = Math.min(size, at - at % BLOCK_BYTES + BLOCK_BYTES);
    return at + HEADER_BYTES <= limit
        && (starts(type(at)) || type(at) == MIDDLE || type(at) == LAST)
        && after(at) <= limit;
  }

  private boolean isIntact(long at) throws IOException {
    if (!fits(at)) {
      return false;
    }
    CRC32C crc = new CRC32C();
    crc.update(type(at));
    crc.update(payload(at));
    return Integer.rotateRight((int) crc.getValue(), 15) + CHECKSUM_MASK == checksum(at);
  }

  private int checksum(long at) throws IOException {
    return block.getInt(load(at));
  }

  private int length(long at) throws IOException {
    return Short.toUnsignedInt(block.getShort(load(at) + Integer.BYTES));
  }

  private int type(long at) throws IOException {
    return block.get(load(at) + HEADER_BYTES - 1);
  }

  private long after(long at) throws IOException {
    return at + HEADER_BYTES + length(at);
  }

  private ByteBuffer payload(long at) throws IOException {
    return block.slice(load(at) + HEADER_BYTES, length(at)).order(ByteOrder.LITTLE_ENDIAN);
  }

  /** Reads the block that holds an offset, and returns the offset within it. */
  private int load(long at) throws IOException {
    long start = at - at % BLOCK_BYTES;
    if (start != blockStart) {
      file.seek(start);
      file.readFully(block.array(), 0, (int) Math.min(BLOCK_BYTES, size - start));
      blockStart = start;
    }
    return (int) (at - start);
  }

  private static long skipPadding(long at) {
    long left = BLOCK_BYTES - at % BLOCK_BYTES;
    return left < HEADER_BYTES ? at + left : at;
  }

  private static boolean starts(int type) {
    return type == FULL || type == FIRST;
  }

  private static boolean ends(int type) {
    return type == FULL || type == LAST;
  }

  @Override
  public void close() throws IOException {
    file.close();
  }
}
