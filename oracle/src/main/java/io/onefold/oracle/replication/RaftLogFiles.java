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
 * What the folder of Ratis's log needs to survive a power cut. Ratis syncs its files but not their
 * names, takes an entry that was half written for a damaged one, and takes all that it can read at
 * its start for synced.
 *
 * <p>A segment is a header, then entries, then zeros. An entry is a varint length, a protobuf
 * message, and the CRC32C of both.
 */
final class RaftLogFiles {
  private static final Logger LOG = LoggerFactory.getLogger(RaftLogFiles.class);
  private static final String OPEN_SEGMENT = "log_inprogress_";
  private static final int HEADER_BYTES = 8;
  private static final int SECTOR_BYTES = 512;

  /** The first byte of every entry's message: the tag of its term. */
  private static final int TERM_TAG = 0x08;

  private final CatalogFolder catalog;
  private final Path folder;
  private final SyncedIndexFile syncedIndex;

  /** The open segment whose name was last synced. Ratis renames it when it begins the next. */
  private @Nullable File syncedSegment;

  RaftLogFiles(CatalogFolder catalog, UUID group) {
    this.catalog = catalog;
    this.folder = catalog.log().resolve(group.toString()).resolve("current");
    this.syncedIndex = new SyncedIndexFile(folder.resolveSibling("SYNCED"));
  }

  /** Readies the folder for Ratis. {@code used} says that the store has seen entries of it. */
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
              .filter(RaftLogFiles::isOpenSegment)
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
   * Throws unless the members of this log entry are stored. Ratis only logs a failure to store
   * them, and would go back to earlier members once the entry is purged.
   */
  void requireMembers(long index) throws IOException {
    Path file = folder.resolve("raft-meta.conf");
    if (!Files.exists(file)
        || LogEntryProto.parseFrom(Files.readAllBytes(file)).getIndex() < index) {
      throw new IOException("cannot write " + file);
    }
  }

  /**
   * Drops the torn end of the open segment, and writes and syncs the rest again.
   *
   * <p>The last run may have been killed before a sync, or its sync may have failed. Its entries
   * are then readable from the page cache, and this run would acknowledge them. A sync alone is not
   * enough: after a failed one Linux marks the pages clean, and the next succeeds without them.
   */
  private void recover(Path segment) throws IOException {
    byte[] bytes = Files.readAllBytes(segment);
    long index = Long.parseLong(segment.getFileName().toString().substring(OPEN_SEGMENT.length()));
    int end = Math.min(HEADER_BYTES, bytes.length);
    while (isWhole(bytes, end)) {
      end = (int) claimedEnd(bytes, end);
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
   * A bad entry was torn, and so never acknowledged, if a sector of it is missing and it is not
   * known to have been synced. Whole entries of its batch may follow it, since sectors reach the
   * disk in any order. If it is unknown what was synced, none may.
   */
  private boolean isTorn(byte[] bytes, int start, long index) throws IOException {
    if (!lacksSector(bytes, start)) {
      return false;
    }
    OptionalLong synced = syncedIndex.read();
    return synced.isPresent()
        ? index > synced.getAsLong()
        : IntStream.range(start, bytes.length).noneMatch(later -> isWhole(bytes, later));
  }

  private static boolean lacksSector(byte[] bytes, int start) {
    long end = claimedEnd(bytes, start);
    for (int at = start; at < end; at += SECTOR_BYTES - at % SECTOR_BYTES) {
      int sectorEnd = at + SECTOR_BYTES - at % SECTOR_BYTES;
      if (isZero(bytes, at, Math.min(sectorEnd, bytes.length))) {
        return true;
      }
    }
    return end > bytes.length;
  }

  private static boolean isWhole(byte[] bytes, int start) {
    long end = claimedEnd(bytes, start);
    if (end > bytes.length || bytes[messageStart(bytes, start)] != TERM_TAG) {
      return false;
    }
    int checked = (int) end - Integer.BYTES;
    CRC32C checksum = new CRC32C();
    checksum.update(bytes, start, checked - start);
    return (int) checksum.getValue() == ByteBuffer.wrap(bytes).getInt(checked);
  }

  private static long claimedEnd(byte[] bytes, int start) {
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
