package io.onefold.disk;

import io.onefold.core.kv.Cursor;
import io.onefold.core.kv.Database;
import io.onefold.core.kv.KeyValueView;
import io.onefold.core.kv.MutableView;
import io.onefold.core.kv.OverlayView;
import io.onefold.core.kv.StaleLookupRepair;
import io.onefold.core.rpc.Done;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.HexFormat;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.fusesource.leveldbjni.JniDBFactory;
import org.iq80.leveldb.DB;
import org.iq80.leveldb.DBException;
import org.iq80.leveldb.Options;
import org.iq80.leveldb.ReadOptions;
import org.iq80.leveldb.WriteBatch;
import org.iq80.leveldb.WriteOptions;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A {@link Database} stored in a LevelDB folder. Thread-safe. I/O failures are {@link
 * UncheckedIOException}s, and a write that does not fit on the disk throws {@link NoRoomException}.
 *
 * <p>It takes no LevelDB snapshots. While one is held, LevelDB 1.13 can split the versions of a key
 * over two tables and then return the older one to any reader (its issue 320).
 *
 * <p>{@link #put} and {@link #delete} do not fsync, and are for scratch data only. LevelDB does not
 * fsync the old log when it starts a new one, so a later commit would not make them durable.
 */
public final class LevelDb implements Database, MutableView {
  private static final Logger LOG = LoggerFactory.getLogger(LevelDb.class);
  private static final int MAX_OPEN_FILES = 200;
  private static final int MAX_WRITE_BUFFER_BYTES = 16 << 20;

  /**
   * The folders that this process has open. A file lock belongs to the whole process, so it does
   * not prevent a second open in this process, and closing the second would release the lock.
   */
  private static final Set<Path> OPEN = ConcurrentHashMap.newKeySet();

  private static final FirstCallLock FIRST_OPEN = new FirstCallLock();
  private static final FirstCallLock FIRST_WRITE = new FirstCallLock();

  private final Path folder;
  private final DB db;
  private final DiskBudget.Account account;
  private final ReadOptions readOptions = new ReadOptions().verifyChecksums(true);

  /**
   * Counts the calls, cursors and views in use, plus one until {@link #close}. Native memory is
   * freed when it reaches zero.
   */
  private final AtomicInteger users = new AtomicInteger(1);

  private final AtomicBoolean closed = new AtomicBoolean();

  private LevelDb(Path folder, DB db, DiskBudget.Account account) {
    this.account = account;
    this.folder = folder;
    this.db = db;
  }

  /**
   * Opens the folder, or makes it. A torn last record is dropped, and other damage to the logs is
   * refused. {@code memoryBytes} is shared by write buffer and cache.
   */
  public static LevelDb open(Path folder, int memoryBytes) {
    return open(folder, memoryBytes, DiskBudget.of(folder));
  }

  static LevelDb open(Path folder, int memoryBytes, DiskBudget budget) {
    try {
      DurableFiles.create(folder);
      Path real = folder.toRealPath();
      if (!OPEN.add(real)) {
        throw new IOException("it is in use by this process");
      }
      try {
        return openExclusively(real, memoryBytes, budget);
      } catch (IOException | RuntimeException e) {
        OPEN.remove(real);
        throw e;
      }
    } catch (IOException e) {
      throw new UncheckedIOException("cannot open " + folder + ": " + e.getMessage(), e);
    }
  }

  private static LevelDb openExclusively(Path folder, int memoryBytes, DiskBudget budget)
      throws IOException {
    // There are two write buffers while one is being flushed.
    int writeBufferBytes = Math.min(memoryBytes / 4, MAX_WRITE_BUFFER_BYTES);
    Options options =
        new Options()
            .paranoidChecks(true)
            .logger(new LevelDbManifestResync(folder))
            .writeBufferSize(writeBufferBytes)
            .cacheSize(memoryBytes - 2L * writeBufferBytes)
            .maxOpenFiles(MAX_OPEN_FILES);
    DiskBudget.Account account = budget.open(folder, options.writeBufferSize());
    Optional<LevelDbLiveFiles> files;
    LevelDb database;
    try {
      account.reserve(0).close();
      files = recover(folder);
      options.createIfMissing(files.isEmpty());
      database = new LevelDb(folder, FIRST_OPEN.run(() -> openAndRead(folder, options)), account);
    } catch (IOException | RuntimeException e) {
      account.close();
      throw e;
    }
    try {
      DurableFiles.sync(folder); // LevelDB does not sync the rename that installs its new MANIFEST.
      files.ifPresent(database::repairSplitKeys);
      return database;
    } catch (RuntimeException e) {
      database.close();
      throw e;
    }
  }

  /**
   * Also reads once, so that {@link FirstCallLock} covers the first use of the kinds of argument
   * that all reads and writes share.
   */
  private static DB openAndRead(Path folder, Options options) throws IOException {
    DB db = JniDBFactory.factory.open(folder.toFile(), options);
    try {
      db.get(new byte[] {0});
    } catch (DBException damaged) {
      LOG.debug("{} has a damaged table, which later reads will report", folder, damaged);
    }
    return db;
  }

  /**
   * Rewrites the keys that are known to be split, and those whose lookups show it. The second kind
   * needs no record of the split, which each opening discards with the old MANIFEST.
   */
  private void repairSplitKeys(LevelDbLiveFiles live) {
    OverlayView entries = new OverlayView(this);
    live.splitKeys().forEach(key -> StaleLookupRepair.rewrite(entries, key));
    for (byte[] key : live.firstKeysAboveLastLevel()) {
      try {
        if (StaleLookupRepair.repair(entries, key)) {
          LOG.warn("repairing the stale key {} in {}", HexFormat.of().formatHex(key), folder);
        }
      } catch (UncheckedIOException damaged) {
        // Reads of the damaged table fail, and the others still work.
        LOG.warn("cannot check a table for stale keys: {}", damaged.getMessage());
      }
    }
    try (Cursor change = entries.changes().scanAll()) {
      if (change.next()) {
        commit(entries.changes());
      }
    }
  }

  /**
   * Runs recovery under LevelDB's own lock, since truncating a log that another process has mapped
   * would kill that process.
   */
  private static Optional<LevelDbLiveFiles> recover(Path folder) throws IOException {
    try (FileChannel lock =
        FileChannel.open(
            folder.resolve("LOCK"), StandardOpenOption.CREATE, StandardOpenOption.WRITE)) {
      if (lock.tryLock() == null) {
        throw new IOException("it is in use by another process");
      }
      return LevelDbLogRecovery.prepare(folder);
    }
  }

  /** Whether the folder holds a database, or what is left of one, that may have taken writes. */
  public static boolean holdsData(Path folder) {
    try {
      return !LevelDbLogRecovery.isUnused(folder);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public byte @Nullable [] get(byte[] key) {
    acquire();
    try {
      return db.get(key, readOptions);
    } catch (DBException e) {
      throw failure(e);
    } finally {
      release();
    }
  }

  @Override
  public Cursor scan(byte[] prefix, byte[] from) {
    return iterate().scanOnce(prefix, from);
  }

  @Override
  public void put(byte[] key, byte[] value) {
    write((long) key.length + value.length, () -> db.put(key, value));
  }

  @Override
  public void delete(byte[] key) {
    write(key.length, () -> db.delete(key));
  }

  @Override
  public void commit(KeyValueView changes) {
    use(
        () -> {
          try (WriteBatch batch = db.createWriteBatch();
              Cursor change = changes.scanAll()) {
            long bytes = 0;
            while (change.next()) {
              bytes += change.key().length + change.value().length;
              if (change.value().length == 0) {
                batch.delete(change.key());
              } else {
                batch.put(change.key(), change.value());
              }
            }
            write(bytes, () -> db.write(batch, new WriteOptions().sync(true)));
          } catch (IOException e) {
            throw failure(e);
          }
        });
  }

  @Override
  public Frozen freeze() {
    return iterate();
  }

  private LevelDbPointInTimeView iterate() {
    acquire();
    return new LevelDbPointInTimeView(folder, db.iterator(readOptions), closed::get, this::release);
  }

  @Override
  public boolean compact() {
    DiskBudget.Reservation reservation;
    try {
      reservation = account.reserveForFullCompaction();
    } catch (NoRoomException e) {
      LOG.warn("skipping a full compaction: {}", e.getMessage());
      return false;
    }
    try (reservation) {
      mergeAllTables();
    }
    return true;
  }

  /**
   * Compacts the whole database. LevelDB drops dead entries only from the tables that it merges
   * something into, so newly flushed tables and those in the deepest level would keep theirs. So
   * after a flush this deletes two unused keys, one at each end of the key space, which forces a
   * merge through all tables.
   */
  private void mergeAllTables() {
    byte[] first = {0};
    byte[] last = {(byte) 0xFF};
    use(() -> db.compactRange(first, first));
    OverlayView ends = new OverlayView(this);
    ends.delete(first);
    ends.delete(last);
    commit(ends.changes());
    use(() -> db.compactRange(first, last));
  }

  /** Refuses new calls. The folder is released once the last cursor and view are closed. */
  @Override
  public void close() {
    if (closed.compareAndSet(false, true)) {
      release();
    }
  }

  /** Reserves disk space and runs the write, or throws {@link NoRoomException}. */
  private void write(long bytes, Runnable call) {
    DiskBudget.Reservation reservation = account.reserve(bytes);
    try (reservation) {
      FIRST_WRITE.run(
          () -> {
            use(call);
            return Done.DONE;
          });
    }
  }

  private void use(Runnable call) {
    acquire();
    try {
      call.run();
    } catch (DBException e) {
      throw failure(e);
    } finally {
      release();
    }
  }

  private void acquire() {
    if (closed.get() || users.getAndUpdate(count -> count == 0 ? 0 : count + 1) == 0) {
      throw new Refusal(RefusalReason.UNAVAILABLE, folder + " is closed");
    }
  }

  private void release() {
    if (users.decrementAndGet() == 0) {
      try {
        db.close();
      } catch (IOException e) {
        throw failure(e);
      } finally {
        account.close();
        OPEN.remove(folder);
      }
    }
  }

  private UncheckedIOException failure(Exception cause) {
    return new UncheckedIOException(folder + ": " + cause.getMessage(), new IOException(cause));
  }
}
