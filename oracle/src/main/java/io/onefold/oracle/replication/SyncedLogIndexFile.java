package io.onefold.oracle.replication;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.OptionalLong;
import java.util.zip.CRC32C;

/**
 * A file that records an index up to which the log is known to be synced: eight bytes, then their
 * CRC32C. Recovery uses it to distinguish a torn batch from earlier damage. Not thread-safe.
 *
 * <p>Raising the index needs no fsync, because the older value is still true.
 */
final class SyncedLogIndexFile {
  private static final int BYTES = Long.BYTES + Integer.BYTES;

  private final Path path;
  private long written = Long.MAX_VALUE;

  SyncedLogIndexFile(Path path) {
    this.path = path;
  }

  /** Empty if the file is missing, as in a log that an earlier release wrote, or damaged. */
  OptionalLong read() throws IOException {
    if (!Files.exists(path) || Files.size(path) != BYTES) {
      return OptionalLong.empty();
    }
    byte[] bytes = Files.readAllBytes(path);
    long index = ByteBuffer.wrap(bytes).getLong();
    return Arrays.equals(bytes, encode(index)) ? OptionalLong.of(index) : OptionalLong.empty();
  }

  /** Fsyncs on the first write, and when the index falls because a new leader truncated the log. */
  void write(long index) throws IOException {
    try (RandomAccessFile file = new RandomAccessFile(path.toFile(), "rw")) {
      file.write(encode(index));
      if (index < written) {
        file.getFD().sync();
      }
    }
    written = index;
  }

  private static byte[] encode(long index) {
    ByteBuffer bytes = ByteBuffer.allocate(BYTES).putLong(index);
    CRC32C checksum = new CRC32C();
    checksum.update(bytes.array(), 0, Long.BYTES);
    return bytes.putInt((int) checksum.getValue()).array();
  }
}
