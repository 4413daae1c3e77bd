package io.onefold.disk;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Prepares the files of a LevelDB folder for opening: it truncates the torn record that a crash
 * left at the end of the log or the MANIFEST. Any other damage to them throws an {@link
 * IOException} and leaves the folder unchanged. The caller holds the folder's lock, so only one
 * thread works on it.
 *
 * <p>LevelDB 1.13 does neither. It refuses a torn record, and it ignores zeroed records, a missing
 * log, and damage in any log but the newest.
 */
final class LevelDbLogRecovery {
  /** A file and the length to truncate it to. */
  private record Truncation(Path file, long length, LevelDbLogReader.Tail tail) {}

  private static final Logger LOG = LoggerFactory.getLogger(LevelDbLogRecovery.class);
  private static final Pattern LOGS = Pattern.compile("(\\d{1,18})\\.log");
  private static final Pattern TABLES = Pattern.compile("(\\d{1,18})\\.(?:sst|ldb)");
  private static final Pattern MANIFESTS = Pattern.compile("MANIFEST-(\\d{1,18})");
  private static final String CURRENT = "CURRENT";

  /** A record of a log starts with its first sequence number and its count of changes. */
  private static final int BATCH_HEADER_BYTES = Long.BYTES + Integer.BYTES;

  private static final long UNKNOWN = -1;

  private final Path folder;
  private final List<Truncation> truncations = new ArrayList<>();
  private final LevelDbLiveFiles live = new LevelDbLiveFiles();
  private long nextSequence = UNKNOWN;

  private LevelDbLogRecovery(Path folder) {
    this.folder = folder;
  }

  /**
   * Whether the folder has no database, or one whose creation did not finish. LevelDB creates a
   * database with MANIFEST 1, which it does not sync, and takes writes once MANIFEST 2 is current.
   */
  static boolean isUnused(Path folder) throws IOException {
    if (!numbered(folder, TABLES).isEmpty()
        || numbered(folder, MANIFESTS).higherKey(2L) != null
        || !current(folder).map("MANIFEST-000001"::equals).orElse(true)) {
      return false;
    }
    for (Path path : numbered(folder, LOGS).values()) {
      try (LevelDbLogReader log = new LevelDbLogReader(path)) {
        if (!log.isBlankFrom(0)) {
          return false;
        }
      }
    }
    return true;
  }

  static Collection<Path> manifests(Path folder) {
    return numbered(folder, MANIFESTS).values();
  }

  /** Returns what the MANIFEST says, or nothing if the database is yet to be created. */
  static Optional<LevelDbLiveFiles> prepare(Path folder) throws IOException {
    if (isUnused(folder)) {
      DurableFiles.delete(folder.resolve(CURRENT));
      numbered(folder, LOGS).values().forEach(DurableFiles::delete);
      return Optional.empty();
    }
    LevelDbLogRecovery recovery = new LevelDbLogRecovery(folder);
    recovery.checkLogs(recovery.checkManifest());
    for (Truncation truncation : recovery.truncations) {
      apply(truncation);
    }
    return Optional.of(recovery.live);
  }

  /** Returns the number of the oldest log that is needed. */
  private long checkManifest() throws IOException {
    String name = current(folder).orElseThrow(() -> missing(CURRENT));
    if (!MANIFESTS.matcher(name).matches()) {
      throw new IOException(CURRENT + " is damaged: it names no MANIFEST");
    }
    Path path = folder.resolve(name);
    if (!Files.exists(path)) {
      throw missing(name);
    }
    try (LevelDbLogReader manifest = new LevelDbLogReader(path)) {
      for (Optional<ByteBuffer> edit = manifest.next(); edit.isPresent(); edit = manifest.next()) {
        live.apply(edit.get());
      }
      planTruncation(new Truncation(path, manifest.end(), manifest.tail(payload -> true)));
      if (live.oldestLog().isEmpty()) {
        throw damaged(path, manifest.end());
      }
    }
    // LevelDB deletes files only after the record that replaces them is synced. So if one is gone,
    // a bad last record was not torn, and cutting it off would lose the tables that it added.
    long oldestLog = live.oldestLog().getAsLong();
    if (oldestLog != 0 && !numbered(folder, LOGS).containsKey(oldestLog)) {
      throw missing(name, oldestLog, ".log");
    }
    NavigableMap<Long, Path> tables = numbered(folder, TABLES);
    for (long table : live.tables()) {
      if (!tables.containsKey(table)) {
        throw missing(name, table, ".sst");
      }
    }
    return oldestLog;
  }

  private void checkLogs(long oldest) throws IOException {
    Optional<Truncation> torn = Optional.empty();
    for (Path path : numbered(folder, LOGS).tailMap(oldest).values()) {
      Truncation truncation = checkLog(path);
      if (torn.isPresent()
          && (truncation.length() > 0 || truncation.tail() != LevelDbLogReader.Tail.BLANK)) {
        throw damaged(torn.get().file(), torn.get().length());
      }
      planTruncation(truncation);
      if (truncation.tail() == LevelDbLogReader.Tail.TORN) {
        torn = Optional.of(truncation);
        nextSequence = UNKNOWN;
      }
    }
  }

  private Truncation checkLog(Path path) throws IOException {
    try (LevelDbLogReader log = new LevelDbLogReader(path)) {
      long start = 0;
      for (Optional<ByteBuffer> next = log.next(); next.isPresent(); next = log.next()) {
        ByteBuffer batch = next.get();
        if (batch.remaining() < BATCH_HEADER_BYTES
            || (nextSequence != UNKNOWN && batch.getLong(0) != nextSequence)) {
          throw damaged(path, start);
        }
        nextSequence = batch.getLong(0) + Integer.toUnsignedLong(batch.getInt(Long.BYTES));
        start = log.end();
      }
      long bytesLeft = Files.size(path) - log.end();
      return new Truncation(path, log.end(), log.tail(payload -> mayFollow(payload, bytesLeft)));
    }
  }

  /**
   * Returns whether the payload's sequence number is plausible for a later record. Each change
   * takes one sequence number and more than one byte.
   */
  private boolean mayFollow(ByteBuffer payload, long bytesLeft) {
    if (nextSequence == UNKNOWN || payload.remaining() < Long.BYTES) {
      return true;
    }
    long skipped = payload.getLong(0) - nextSequence;
    return skipped >= 0 && skipped <= bytesLeft;
  }

  private void planTruncation(Truncation truncation) throws IOException {
    if (truncation.tail() == LevelDbLogReader.Tail.DAMAGED) {
      throw damaged(truncation.file(), truncation.length());
    }
    if (truncation.length() < Files.size(truncation.file())) {
      truncations.add(truncation);
    }
  }

  private static void apply(Truncation truncation) throws IOException {
    if (truncation.tail() == LevelDbLogReader.Tail.TORN) {
      LOG.warn(
          "dropping the torn last record of {}, from byte {} on",
          truncation.file(),
          truncation.length());
    }
    try (RandomAccessFile file = new RandomAccessFile(truncation.file().toFile(), "rw")) {
      file.setLength(truncation.length());
      file.getFD().sync();
    }
  }

  private static Optional<String> current(Path folder) throws IOException {
    Path file = folder.resolve(CURRENT);
    return Files.exists(file)
        ? Optional.of(Files.readString(file, ISO_8859_1).strip())
        : Optional.empty();
  }

  private static NavigableMap<Long, Path> numbered(Path folder, Pattern pattern) {
    NavigableMap<Long, Path> files = new TreeMap<>();
    for (Path file : DurableFiles.list(folder)) {
      Matcher name = pattern.matcher(file.getFileName().toString());
      if (name.matches()) {
        files.put(Long.valueOf(name.group(1)), file);
      }
    }
    return files;
  }

  private static IOException damaged(Path file, long offset) {
    return new IOException(
        file.getFileName()
            + " is damaged at byte "
            + offset
            + ", where a crash cannot have torn it; nothing was changed");
  }

  private static IOException missing(String manifest, long number, String suffix) {
    String digits = Long.toString(number);
    String name = "0".repeat(Math.max(0, 6 - digits.length())) + digits + suffix;
    return new IOException(
        name + " is missing, or the end of " + manifest + " is damaged; nothing was changed");
  }

  private static IOException missing(String name) {
    return new IOException(name + " is missing; nothing was changed");
  }
}
