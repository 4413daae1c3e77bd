package io.onefold.oracle.ratis;

import io.onefold.disk.Folders;
import io.onefold.oracle.group.CatalogFolder;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.UUID;
import java.util.stream.IntStream;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * What the folder of Ratis's log needs to survive a power cut. Ratis syncs its files but not their
 * names, and takes an entry that was half written for a damaged one.
 *
 * <p>A segment is a header, then entries, then zeros. An entry is a varint length, a protobuf
 * message, and the CRC32C of both.
 */
final class LogFiles {
  private static final Logger LOG = LoggerFactory.getLogger(LogFiles.class);
  private static final int HEADER_BYTES = 8;
  private static final int SECTOR_BYTES = 512;

  /** The first byte of every entry's message: the tag of its term. */
  private static final int TERM_TAG = 0x08;

  private final CatalogFolder catalog;
  private final Path folder;

  /** The open segment whose name was last synced. Ratis renames it when it begins the next. */
  private @Nullable File syncedSegment;

  LogFiles(CatalogFolder catalog, UUID group) {
    this.catalog = catalog;
    this.folder = catalog.log().resolve(group.toString()).resolve("current");
  }

  /** Readies the folder for Ratis. {@code used} says that the store has seen entries of it. */
  void prepare(boolean used) {
    if (used && !Files.exists(folder.resolve("raft-meta"))) {
      throw catalog.damaged("it has lost its log");
    }
    Folders.create(folder);
    for (Path file : Folders.list(folder)) {
      if (isOpenSegment(file)) {
        try {
          dropTornEntry(file);
        } catch (IOException e) {
          throw new UncheckedIOException(e);
        }
      }
    }
  }

  /** Makes a new segment's name durable. Called before each sync of the log, by its one writer. */
  void syncNewNames() {
    if (syncedSegment == null || !syncedSegment.exists()) {
      syncedSegment =
          Folders.list(folder).stream()
              .filter(LogFiles::isOpenSegment)
              .map(Path::toFile)
              .findAny()
              .orElse(null);
      Folders.sync(folder);
    }
  }

  private static boolean isOpenSegment(Path file) {
    return file.getFileName().toString().startsWith("log_inprogress_");
  }

  /** Makes a vote durable, which Ratis records by renaming a file. */
  void syncVote() {
    Folders.sync(folder);
  }

  /**
   * An entry was torn, and so never acknowledged, if no whole entry follows it and a sector of it
   * is missing. Any other bad entry may have been acknowledged, and must not be dropped.
   */
  private void dropTornEntry(Path segment) throws IOException {
    byte[] bytes = Files.readAllBytes(segment);
    int start = HEADER_BYTES;
    while (isWhole(bytes, start)) {
      start = (int) claimedEnd(bytes, start);
    }
    if (isZero(bytes, start, bytes.length)) {
      return;
    }
    if (!lacksSector(bytes, start)
        || IntStream.range(start, bytes.length).anyMatch(later -> isWhole(bytes, later))) {
      throw catalog.damaged(segment.getFileName() + " is damaged at byte " + start);
    }
    LOG.warn("dropping a half-written entry at byte {} of {}", start, segment);
    try (FileChannel file = FileChannel.open(segment, StandardOpenOption.WRITE)) {
      file.truncate(start).force(true);
    }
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
