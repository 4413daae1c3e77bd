package io.onefold.oracle.store;

import io.onefold.core.kv.Database;
import io.onefold.core.kv.KeyValueView;
import io.onefold.core.kv.OverlayView;
import io.onefold.core.kv.Table;
import io.onefold.core.kv.TableKey;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.rpc.ReplyCodec;
import io.onefold.disk.NoRoomException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The catalog as of the last applied log entry. The Raft log makes a change durable. The store
 * flushes periodically, in one synced commit that includes the log position from which to replay
 * after a crash.
 *
 * <p>Thread-safe: writes are serialized, and readers never wait for them. After a failed apply the
 * store must be closed.
 */
public final class CatalogStore implements AutoCloseable {
  /** A snapshot of the catalog at one log position. Later entries do not change it. */
  public static final class ReadView implements AutoCloseable {
    private final Head head;

    private ReadView(Head head) {
      this.head = head;
    }

    public LogPosition position() {
      return head.position();
    }

    public KeyValueView view() {
      return head.at(head.position().index());
    }

    @Override
    public void close() {
      head.base().release();
    }
  }

  private record Head(FlushedCatalogView base, UnflushedChanges unflushed, LogPosition position) {
    OverlayView at(long index) {
      return unflushed.at(index, base.view());
    }
  }

  static final Table<LogPosition> FLUSHED = new Table<>('#', LogPosition.class);

  private static final Logger LOG = LoggerFactory.getLogger(CatalogStore.class);

  /** Bounds both the heap that changes take and the log that a restart replays. */
  private static final long FLUSH_BYTES = 8 << 20;

  private static final long MAX_PENDING_BYTES = 8 * FLUSH_BYTES;

  /** What an entry takes in the log, beside its command. */
  private static final int ENTRY_BYTES = 64;

  private final CommandApplier commands;
  private volatile Database database;
  private volatile Head head;
  private volatile LogPosition flushed;
  private volatile boolean closed;
  private long loggedBytes;
  private long dueBytes = FLUSH_BYTES;

  private CatalogStore(Database database, CommandApplier commands) {
    this.database = database;
    this.commands = commands;
    flushed = FLUSHED.get(database, TableKey.EMPTY).orElse(LogPosition.NONE);
    head = new Head(new FlushedCatalogView(database), new UnflushedChanges(), flushed);
  }

  /** Takes ownership of the database, and closes it if it cannot be read. */
  public static CatalogStore open(Database database, CommandApplier commands) {
    try {
      return new CatalogStore(database, commands);
    } catch (RuntimeException e) {
      database.close();
      throw e;
    }
  }

  public LogPosition applied() {
    return head.position();
  }

  /** Returns the position of the last flush. Only later log entries are needed for recovery. */
  public LogPosition flushed() {
    return flushed;
  }

  /** Never waits for the writer. */
  public ReadView read() {
    while (true) {
      requireOpen();
      Head latest = head;
      if (latest.base().retain()) {
        return new ReadView(latest);
      }
    }
  }

  /** Applies the next entry and returns its reply. After a failure the store must be closed. */
  public synchronized byte[] apply(LogPosition position, byte[] entry) {
    requireOpen();
    if (position.index() <= applied().index()) {
      return ReplyCodec.refuse(
          new Refusal(RefusalReason.UNAVAILABLE, "a dump has overtaken the entry"));
    }
    byte[] reply = commands.apply(head.at(position.index()), position.index(), entry);
    loggedBytes += entry.length + ENTRY_BYTES;
    advanceTo(position);
    return reply;
  }

  /**
   * Advances the applied position. The first entry is flushed at once, so that a lost log is
   * detected.
   */
  public synchronized void advanceTo(LogPosition position) {
    if (position.index() > applied().index()) {
      head = new Head(head.base(), head.unflushed(), position);
      if (!flushed.isLogged()) {
        flush();
      } else {
        flushIfDue();
      }
    }
  }

  /** Defers the flush on a nearly full disk, so that deletes can still free space. */
  private void flushIfDue() {
    long pendingBytes = loggedBytes + head.unflushed().heapBytes();
    if (pendingBytes >= dueBytes) {
      try {
        flush();
      } catch (NoRoomException e) {
        if (pendingBytes >= MAX_PENDING_BYTES) {
          throw e;
        }
        if (dueBytes == FLUSH_BYTES) {
          LOG.warn("deferring the catalog flush until the disk has room: {}", e.getMessage());
        }
        dueBytes = pendingBytes + FLUSH_BYTES / 4;
      }
    }
  }

  public synchronized void flush() {
    requireOpen();
    LogPosition position = applied();
    if (!position.equals(flushed)) {
      OverlayView entries = head.at(position.index());
      FLUSHED.put(entries, TableKey.EMPTY, position);
      // Readers at this position see the same rows before and after the commit, because the
      // unflushed changes cover every key that it writes. Only earlier readers need the frozen
      // view.
      head.base().freeze();
      moveTo(new Head(new FlushedCatalogView(database), head.unflushed(), position));
      database.commit(entries.changes());
      resetAfterFlush(position);
    }
  }

  /** Frees the space of deleted rows, while reads and changes continue. */
  public void compact() {
    flush();
    database.compact();
  }

  /** Switches to a database that holds a later state, and closes the current one. */
  public synchronized void replace(Database later) {
    Database earlier = database;
    database = later;
    LogPosition position = FLUSHED.get(later, TableKey.EMPTY).orElseThrow();
    moveTo(new Head(new FlushedCatalogView(later), new UnflushedChanges(), position));
    resetAfterFlush(position);
    earlier.close();
  }

  private void moveTo(Head next) {
    FlushedCatalogView earlier = head.base();
    head = next;
    earlier.release();
  }

  private void resetAfterFlush(LogPosition position) {
    head = new Head(head.base(), new UnflushedChanges(), position);
    flushed = position;
    loggedBytes = 0;
    dueBytes = FLUSH_BYTES;
  }

  private void requireOpen() {
    if (closed) {
      throw new Refusal(RefusalReason.UNAVAILABLE, "the oracle is stopping");
    }
  }

  /** Drops what is not flushed, as a crash would. */
  @Override
  public synchronized void close() {
    if (!closed) {
      closed = true;
      head.base().release();
      database.close();
    }
  }
}
