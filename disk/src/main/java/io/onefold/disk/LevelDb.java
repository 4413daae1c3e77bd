package io.onefold.disk;

import static java.util.Objects.requireNonNull;

import io.onefold.core.call.Reason;
import io.onefold.core.call.Refusal;
import io.onefold.core.table.Cursor;
import io.onefold.core.table.Database;
import io.onefold.core.table.Editable;
import io.onefold.core.table.Key;
import io.onefold.core.table.Overlay;
import io.onefold.core.table.View;
import java.io.Closeable;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.fusesource.leveldbjni.JniDBFactory;
import org.iq80.leveldb.DB;
import org.iq80.leveldb.DBException;
import org.iq80.leveldb.DBIterator;
import org.iq80.leveldb.Options;
import org.iq80.leveldb.ReadOptions;
import org.iq80.leveldb.WriteBatch;
import org.iq80.leveldb.WriteOptions;
import org.jspecify.annotations.Nullable;

/**
 * A LevelDB folder. Failures are {@link UncheckedIOException}s.
 *
 * <p>{@link #put} and {@link #delete} are not synced, and are for scratch data only. LevelDB does
 * not sync a log that it leaves behind, so a later commit would not make them durable.
 */
public final class LevelDb implements Database, Editable {
  private static final int MAX_OPEN_FILES = 200;

  /** About the most that LevelDB writes in the background before it deletes what that replaces. */
  private static final long MAX_REWRITE_BYTES = 64 << 20;

  private static final long SPARE_BYTES = 1 << 20;

  /**
   * The folders that this process has open. A file lock belongs to the whole process, so it does
   * not keep a second opening out, and closing that one would release it.
   */
  private static final Set<Path> OPEN = ConcurrentHashMap.newKeySet();

  private final Path folder;
  private final DB db;
  private final ReadOptions latest = new ReadOptions().verifyChecksums(true);

  /** The calls, cursors and snapshots in use, plus one until closed. Zero frees native memory. */
  private final AtomicInteger users = new AtomicInteger(1);

  private final AtomicBoolean closed = new AtomicBoolean();

  private LevelDb(Path folder, DB db) {
    this.folder = folder;
    this.db = db;
  }

  /**
   * Opens the folder, or makes it. A torn last record is dropped, and other damage to the logs is
   * refused. {@code memoryBytes} is shared by write buffer and cache.
   */
  public static LevelDb open(Path folder, int memoryBytes) {
    try {
      Folders.create(folder);
      Path real = folder.toRealPath();
      if (!OPEN.add(real)) {
        throw new IOException("it is in use by this process");
      }
      try {
        return new LevelDb(real, openNative(real, memoryBytes));
      } catch (IOException | RuntimeException e) {
        OPEN.remove(real);
        throw e;
      }
    } catch (IOException e) {
      throw new UncheckedIOException("cannot open " + folder + ": " + e.getMessage(), e);
    }
  }

  private static DB openNative(Path folder, int memoryBytes) throws IOException {
    requireRoom(folder, 0);
    Options options =
        new Options()
            .createIfMissing(recover(folder))
            .paranoidChecks(true)
            .writeBufferSize(memoryBytes / 4)
            .cacheSize(memoryBytes / 2)
            .maxOpenFiles(MAX_OPEN_FILES);
    DB db = JniDBFactory.factory.open(folder.toFile(), options);
    try {
      Folders.sync(folder); // LevelDB does not sync the rename that installs its new MANIFEST.
      return db;
    } catch (UncheckedIOException e) {
      db.close();
      throw e;
    }
  }

  /**
   * Takes LevelDB's own lock, since cutting a log that another process has mapped would kill it.
   */
  private static boolean recover(Path folder) throws IOException {
    try (FileChannel lock =
        FileChannel.open(
            folder.resolve("LOCK"), StandardOpenOption.CREATE, StandardOpenOption.WRITE)) {
      if (lock.tryLock() == null) {
        throw new IOException("it is in use by another process");
      }
      return Recovery.prepare(folder);
    }
  }

  /**
   * This build of LevelDB writes through mapped files, so a full disk does not fail a write: it
   * kills the JVM with SIGBUS. Hence nothing is written without room for it and for what follows.
   */
  private static void requireRoom(Path folder, long bytes) {
    long usable = folder.toFile().getUsableSpace();
    long left = usable - 2 * bytes - SPARE_BYTES;
    if (left < MAX_REWRITE_BYTES && left < Folders.size(folder)) {
      throw new NoRoomException(folder, usable);
    }
  }

  /** Whether the folder holds a database, or what is left of one, that may have taken writes. */
  public static boolean holdsData(Path folder) {
    try {
      return !Recovery.isUnused(folder);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public byte @Nullable [] get(byte[] key) {
    return get(key, latest);
  }

  private byte @Nullable [] get(byte[] key, ReadOptions options) {
    enter();
    try {
      return db.get(key, options);
    } catch (DBException e) {
      throw failure(e);
    } finally {
      leave();
    }
  }

  @Override
  public Cursor scan(byte[] prefix, byte[] from) {
    return new Entries(latest, prefix, from);
  }

  @Override
  public void put(byte[] key, byte[] value) {
    requireRoom(folder, (long) key.length + value.length);
    use(() -> db.put(key, value));
  }

  @Override
  public void delete(byte[] key) {
    requireRoom(folder, key.length);
    use(() -> db.delete(key));
  }

  @Override
  public void commit(View changes) {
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
            requireRoom(folder, bytes);
            db.write(batch, new WriteOptions().sync(true));
          } catch (IOException e) {
            throw failure(e);
          }
        });
  }

  @Override
  public Snapshot snapshot() {
    enter();
    org.iq80.leveldb.Snapshot frozen = db.getSnapshot();
    ReadOptions options = new ReadOptions().verifyChecksums(true).snapshot(frozen);
    AtomicBoolean released = new AtomicBoolean();
    return new Snapshot() {
      @Override
      public byte @Nullable [] get(byte[] key) {
        return LevelDb.this.get(key, options);
      }

      @Override
      public Cursor scan(byte[] prefix, byte[] from) {
        return new Entries(options, prefix, from);
      }

      @Override
      public void close() {
        release(frozen, released);
      }
    };
  }

  /**
   * LevelDB drops dead entries only from the tables that it merges something into, so those that it
   * has just flushed, or that lie deepest, would keep theirs. So after a flush this deletes two
   * keys that no table uses, one at each end, and the table of those is merged through all the
   * others.
   */
  @Override
  public void compact() {
    requireRoom(folder, 0);
    byte[] first = {0};
    byte[] last = {(byte) 0xFF};
    use(() -> db.compactRange(first, first));
    Overlay ends = new Overlay(this);
    ends.delete(first);
    ends.delete(last);
    commit(ends.changes());
    use(() -> db.compactRange(first, last));
  }

  /** Refuses new calls. The folder is let go once the last cursor and snapshot are closed. */
  @Override
  public void close() {
    if (closed.compareAndSet(false, true)) {
      leave();
    }
  }

  private void use(Runnable call) {
    enter();
    try {
      call.run();
    } catch (DBException e) {
      throw failure(e);
    } finally {
      leave();
    }
  }

  private void enter() {
    if (closed.get() || users.getAndUpdate(count -> count == 0 ? 0 : count + 1) == 0) {
      throw new Refusal(Reason.UNAVAILABLE, folder + " is closed");
    }
  }

  private void leave() {
    if (users.decrementAndGet() == 0) {
      try {
        db.close();
      } catch (IOException e) {
        throw failure(e);
      } finally {
        OPEN.remove(folder);
      }
    }
  }

  /** A second release would free native memory that others still use. */
  private void release(Closeable resource, AtomicBoolean released) {
    if (released.getAndSet(true)) {
      return;
    }
    try {
      resource.close();
    } catch (IOException e) {
      throw failure(e);
    } finally {
      leave();
    }
  }

  private UncheckedIOException failure(Exception cause) {
    return new UncheckedIOException(folder + ": " + cause.getMessage(), new IOException(cause));
  }

  private final class Entries implements Cursor {
    private final DBIterator iterator;
    private final AtomicBoolean released = new AtomicBoolean();
    private final byte[] prefix;
    private final byte[] from;
    private Map.@Nullable Entry<byte[], byte[]> current;

    Entries(ReadOptions options, byte[] prefix, byte[] from) {
      enter();
      this.iterator = db.iterator(options);
      this.prefix = prefix;
      this.from = from;
    }

    @Override
    public boolean next() {
      try {
        if (current != null) {
          iterator.next();
        } else if (from.length == 0) {
          iterator.seekToFirst();
        } else {
          iterator.seek(from);
        }
        if (!iterator.hasNext()) {
          return false;
        }
        current = iterator.peekNext();
        return Key.startsWith(current.getKey(), prefix);
      } catch (RuntimeException e) {
        throw failure(e);
      }
    }

    @Override
    public byte[] key() {
      return requireNonNull(current).getKey();
    }

    @Override
    public byte[] value() {
      return requireNonNull(current).getValue();
    }

    @Override
    public void close() {
      release(iterator, released);
    }
  }
}
