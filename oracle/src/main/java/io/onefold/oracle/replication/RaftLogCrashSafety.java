package io.onefold.oracle.replication;

import io.onefold.disk.DurableFiles;
import io.onefold.oracle.membership.CatalogFolder;
import java.io.File;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.OptionalLong;
import java.util.UUID;
import java.util.stream.IntStream;
import java.util.zip.CRC32C;
import org.apache.ratis.proto.RaftProtos.LogEntryProto;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Makes Ratis's log folder safe against power loss. Ratis fsyncs its files but not their directory,
 * treats a torn entry as corruption, and assumes at startup that all readable entries are synced.
 *
 * <p>A segment is a header, then entries, then zeros. An entry is a varint length, a protobuf
 * message, and the CRC32C of both.
 *
 * <p>Only the log's writer thread may call {@link #beforeSync}. I/O errors reach the caller, and
 * damage other than a torn tail is refused as DAMAGED.
 */
final class RaftLogCrashSafety {
  private static final Logger LOG = LoggerFactory.getLogger(RaftLogCrashSafety.class);
  private static final String OPEN_SEGMENT = "log_inprogress_";
  private static final int HEADER_BYTES = 8;
  private static final int SECTOR_BYTES = 512;

  /** The first byte of every entry's message: the tag of its term. */
  private static final int TERM_TAG = 0x08;

  private final CatalogFolder catalog;
  private final Path folder;
  private final SyncedLogIndexFile syncedIndex;

  /** The open segment whose name was last synced. Ratis renames it when it begins the next. */
  private @Nullable File syncedSegment;

  RaftLogCrashSafety(CatalogFolder catalog, UUID group) {
    this.catalog = catalog;
    this.folder = catalog.log().resolve(group.toString()).resolve("current");
    this.syncedIndex = new SyncedLogIndexFile(folder.resolveSibling("SYNCED"));
  }

  /**
   * Recovers the folder before Ratis starts. {@code used}: the store has flushed entries of this
   * log.
   */
  void prepare(boolean used) {
    if (used && !Files.exists(folder.resolve("raft-meta"))) {
      throw catalog.damaged("it has lost its log");
    }
    DurableFiles.create(folder);
    for (Path file : DurableFiles.list(folder)) {
      if (isOpenSegment(file)) {
        try {
          recover(file);
        } catch (IOException e) {
          throw new UncheckedIOException(e);
        }
      }
    }
    DurableFiles.sync(folder);
  }

  /**
   * Records the index up to which the log is synced, and makes a new segment's name durable. Called
   * before each sync of the log, by its one writer.
   */
  void beforeSync(long synced) throws IOException {
    syncedIndex.write(synced);
    if (syncedSegment == null || !syncedSegment.exists()) {
      syncedSegment =
          DurableFiles.list(folder).stream()
              .filter(RaftLogCrashSafety::isOpenSegment)
              .map(Path::toFile)
              .findAny()
              .orElse(null);
      DurableFiles.sync(folder);
    }
  }

  private static boolean isOpenSegment(Path file) {
    return file.getFileName().toString().startsWith(OPEN_SEGMENT);
  }

  /** Makes a vote durable, which Ratis records by renaming a file. */
  void syncVote() {
    DurableFiles.sync(folder);
  }

  /**
   * Throws unless the configuration in this log entry is stored. Ratis only logs a failure to store
   * it, and would revert to an older configuration once the entry is purged.
   */
  void requireMembers(long index) throws IOException {
    Path file = folder.resolve("raft-meta.conf");
    if (!Files.exists(file)
        || LogEntryProto.parseFrom(Files.readAllBytes(file)).getIndex() < index) {
      throw new IOException("cannot write " + file);
    }
  }

  /**
   * Truncates the torn tail of the open segment, then rewrites and fsyncs the rest.
   *
   * <p>The previous process may have been killed before an fsync, or its fsync may have failed. Its
   * entries are then readable from the page cache, and this process would acknowledge them. An
   * fsync alone is not enough: after a failed one Linux marks the pages clean, and the next
   * succeeds without writing them.
   */
  private void recover(Path segment) throws IOException {
    byte[] bytes = Files.readAllBytes(segment);
    long index = Long.parseLong(segment.getFileName().toString().substring(OPEN_SEGMENT.length()));
    int end = Math.min(HEADER_BYTES, bytes.length);
    while (isValidEntry(bytes, end)) {
      end = (int) declaredEnd(bytes, end);
      index++;
    }
    if (!isZero(bytes, end, bytes.length)) {
      if (!isTorn(bytes, end, index)) {
        throw catalog.damaged(segment.getFileName() + " is damaged at byte " + end);
      }
      LOG.warn("dropping half-written entries from byte {} of {}", end, segment);
    }
    try (RandomAccessFile file = new RandomAccessFile(segment.toFile(), "rw")) {
      file.write(bytes, 0, end);
      file.setLength(end);
      file.getFD().sync();
    }
  }

  /**
   * Whether a bad entry is a torn write, and so was never acknowledged: it lacks a sector, and is
   * not known to have been synced. Valid entries of its batch may follow it, because sectors reach
   * the disk in any order. If the synced index is unknown, no valid entry may follow.
   */
  private boolean isTorn(byte[] bytes, int start, long index) throws IOException {
    if (!lacksSector(bytes, start)) {
      return false;
    }
    OptionalLong synced = syncedIndex.read();
    return synced.isPresent()
        ? index > synced.getAsLong()
        : IntStream.range(start, bytes.length).noneMatch(later -> isValidEntry(bytes, later));
  }

  private static boolean lacksSector(byte[] bytes, int start) {
    long end = declaredEnd(bytes, start);
    for (int at = start; at < end; at += SECTOR_BYTES - at % SECTOR_BYTES) {
      int sectorEnd = at + SECTOR_BYTES - at % SECTOR_BYTES;
      if (isZero(bytes, at, Math.min(sectorEnd, bytes.length))) {
        return true;
      }
    }
    return end > bytes.length;
  }

  private static boolean isValidEntry(byte[] bytes, int start) {
    long end = declaredEnd(bytes, start);
    if (end > bytes.length || bytes[messageStart(bytes, start)] != TERM_TAG) {
      return false;
    }
    int checked = (int) end - Integer.BYTES;
    CRC32C checksum = new CRC32C();
    checksum.update(bytes, start, checked - start);
    return (int) checksum.getValue() == ByteBuffer.wrap(bytes).getInt(checked);
  }

  private static long declaredEnd(byte[] bytes, int start) {
    int message = messageStart(bytes, start);
    long length = 0;
    for (int at = start; at < Math.min(message, bytes.length); at++) {
      length |= (bytes[at] & 0x7FL) << (7 * (at - start));
    }
    return message + length + Integer.BYTES;
  }

  private static int messageStart(byte[] bytes, int start) {
    int last = start;
    while (last < bytes.length && last < start + 4 && bytes[last] < 0) {
      last++;
    }
    return last + 1;
  }

  private static boolean isZero(byte[] bytes, int from, int to) {
    return IntStream.range(from, to).allMatch(at -> bytes[at] == 0);
  }
}
