package io.onefold.disk;

import static java.util.Comparator.comparingLong;

import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.ToLongFunction;

/**
 * Shares the free space of one file system among the writers of this process. Thread-safe. A
 * reservation that does not fit throws {@link NoRoomException}.
 *
 * <p>LevelDB 1.13 writes through memory-mapped files, so a full disk does not fail a write: it
 * kills the JVM with SIGBUS. LevelDB also starts background compactions by itself. So every write
 * first reserves its bytes here. A database write must leave room for a compaction, and a pack
 * write must also leave room for the databases to record deletes. That room is not preallocated, so
 * other programs can still use it up.
 */
public final class DiskBudget {
  /** Space reserved for one write. The writer closes it when the write has finished or failed. */
  public interface Reservation extends AutoCloseable {
    @Override
    void close();
  }

  /** Tracks the size of one open database, which determines the space kept for its compactions. */
  final class Account implements AutoCloseable {
    private final Path folder;
    private final long largestCompactionBytes;

    /** An upper bound: what was last measured, plus what was written since. */
    private long sizeBytes;

    private Account(Path folder, long writeBufferBytes) {
      this.folder = folder;
      this.largestCompactionBytes = LEVEL_ZERO_TABLES * writeBufferBytes + OVERLAP_BYTES;
      this.sizeBytes = DurableFiles.size(folder);
    }

    /**
     * Returns the space for two compactions, since a cursor can keep the input files of one until
     * the next has ended.
     */
    private long compactionBytes() {
      return 2 * Math.min(sizeBytes, largestCompactionBytes);
    }

    /** Reserves room for changes, which go into the log and later into a table. */
    Reservation reserve(long bytes) {
      synchronized (DiskBudget.this) {
        Reservation reservation = reserveOrThrow(folder, 2 * bytes, Writer.DATABASE);
        sizeBytes += 2 * bytes;
        return reservation;
      }
    }

    /**
     * Reserves room for a second copy of the database, since a cursor that is opened before or
     * during a full compaction keeps all the tables that it replaces. The room that is always kept
     * covers a small database. The rest is taken as packs take it, so that databases can still be
     * written.
     */
    Reservation reserveForFullCompaction() {
      synchronized (DiskBudget.this) {
        sizeBytes = DurableFiles.size(folder);
        return sizeBytes <= largestCompactionBytes
            ? reserve(0)
            : reserveOrThrow(folder, sizeBytes - largestCompactionBytes, Writer.PACK);
      }
    }

    @Override
    public void close() {
      synchronized (DiskBudget.this) {
        accounts.remove(this);
      }
    }
  }

  private enum Writer {
    DATABASE,
    PACK
  }

  /** LevelDB stops writes at this many tables in level 0, and may compact them all at once. */
  private static final int LEVEL_ZERO_TABLES = 12;

  /** About the most that one compaction reads from the other levels. */
  private static final long OVERLAP_BYTES = 64 << 20;

  /** For MANIFESTs, labels and other small files. */
  private static final long SPARE_BYTES = 1 << 20;

  /** Packs leave 1/n of the file system free for the databases and the Raft log to grow into. */
  private static final int HEADROOM_DIVISOR = 16;

  private static final long MAX_HEADROOM_BYTES = 256 << 20;

  /** By device. Free space is shared by the whole process, as is LevelDB's compaction thread. */
  private static final Map<Object, DiskBudget> BUDGETS = new ConcurrentHashMap<>();

  private final ToLongFunction<Path> usableBytes;
  private final Set<Account> accounts = new HashSet<>();
  private long reservedBytes;
  private long headroomBytes;
  private volatile long packRoomBytes = Long.MAX_VALUE;

  /** {@code usableBytes} measures the free space of the file system that holds a folder. */
  DiskBudget(ToLongFunction<Path> usableBytes) {
    this.usableBytes = usableBytes;
  }

  /** The budget of the file system that holds a folder, or will hold it. */
  public static DiskBudget of(Path folder) {
    File existing = existing(folder);
    try {
      Object device = Files.getAttribute(existing.toPath(), "unix:dev");
      DiskBudget budget =
          BUDGETS.computeIfAbsent(device, absent -> new DiskBudget(DiskBudget::usableSpace));
      synchronized (budget) {
        budget.headroomBytes =
            Math.min(MAX_HEADROOM_BYTES, existing.getTotalSpace() / HEADROOM_DIVISOR);
      }
      return budget;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  synchronized Account open(Path folder, long writeBufferBytes) {
    Account account = new Account(folder, writeBufferBytes);
    accounts.add(account);
    return account;
  }

  /** Reserves room for an append to a pack in a folder, or throws {@link NoRoomException}. */
  public synchronized Reservation reserveForPack(Path folder, long bytes) {
    return reserveOrThrow(folder, bytes, Writer.PACK);
  }

  /**
   * Returns the bytes that packs may still use, as of the latest reservation or {@link #measure}.
   * Never blocks.
   */
  public long packRoomBytes() {
    return packRoomBytes;
  }

  /** Measures the free space of the file system that holds the folder. */
  public synchronized void measure(Path folder) {
    measure(folder, 0);
  }

  private Reservation reserveOrThrow(Path folder, long bytes, Writer writer) {
    long free = measure(folder, bytes);
    long needed = bytes + minFreeBytes(writer);
    if (free < needed) {
      throw new NoRoomException(folder, needed, Math.max(0, free));
    }
    reservedBytes += bytes;
    return () -> {
      synchronized (this) {
        reservedBytes -= bytes;
      }
    };
  }

  /** Returns the free bytes that nobody has reserved. Folders are listed only if room is short. */
  private long measure(Path folder, long wantedBytes) {
    long free = usableBytes.applyAsLong(folder) - reservedBytes;
    long floor = minFreeBytes(Writer.PACK);
    if (free - wantedBytes < floor + MAX_HEADROOM_BYTES) {
      measureLargest();
      floor = minFreeBytes(Writer.PACK);
    }
    packRoomBytes = Math.max(0, free - floor);
    return free;
  }

  /** Replaces upper bounds by measurements, until the largest figure is a measured one. */
  private void measureLargest() {
    Set<Account> measured = new HashSet<>();
    while (!accounts.isEmpty()) {
      Account largest = Collections.max(accounts, comparingLong(Account::compactionBytes));
      if (!measured.add(largest)) {
        return;
      }
      largest.sizeBytes = DurableFiles.size(largest.folder);
    }
  }

  /**
   * Returns the bytes that a writer must leave free. A process runs one compaction at a time, so
   * only the largest counts. Deletes make a database grow before it shrinks, so packs leave another
   * 50% of that, plus the headroom.
   */
  private long minFreeBytes(Writer writer) {
    long compaction = 0;
    for (Account account : accounts) {
      compaction = Math.max(compaction, account.compactionBytes());
    }
    return SPARE_BYTES + compaction + (writer == Writer.PACK ? compaction / 2 + headroomBytes : 0);
  }

  private static long usableSpace(Path folder) {
    long usable = folder.toFile().getUsableSpace();
    return usable > 0 ? usable : existing(folder).getUsableSpace();
  }

  private static File existing(Path folder) {
    File file = folder.toAbsolutePath().toFile();
    while (!file.exists() && file.getParentFile() != null) {
      file = file.getParentFile();
    }
    return file;
  }
}
