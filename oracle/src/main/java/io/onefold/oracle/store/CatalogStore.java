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
 * The catalog as of the last entry applied. The log makes a change durable; the store only flushes
 * now and then, in one synced commit with the mark from which the log is replayed after a crash.
 */
public final class CatalogStore implements AutoCloseable {
  /** The catalog at one mark, which later entries do not change. */
  public static final class ReadView implements AutoCloseable {
    private final Head head;

    private ReadView(Head head) {
      this.head = head;
    }

    public LogPosition mark() {
      return head.mark();
    }

    public KeyValueView view() {
      return head.at(head.mark().index());
    }

    @Override
    public void close() {
      head.base().release();
    }
  }

  private record Head(FlushedState base, UnflushedChanges generation, LogPosition mark) {
    OverlayView at(long index) {
      return generation.at(index, base.view());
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
    head = new Head(new FlushedState(database), new UnflushedChanges(), flushed);
  }

  /** Takes the database over, also if it cannot be read. */
  public static CatalogStore open(Database database, CommandApplier commands) {
    try {
      return new CatalogStore(database, commands);
    } catch (RuntimeException e) {
      database.close();
      throw e;
    }
  }

  public LogPosition applied() {
    return head.mark();
  }

  /** The log is needed only after this mark. */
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
    pass(position);
    return reply;
  }

  /** Moves past an entry. The very first is flushed, so that a lost log is noticed. */
  public synchronized void pass(LogPosition position) {
    if (position.index() > applied().index()) {
      head = new Head(head.base(), head.generation(), position);
      if (!flushed.isLogged()) {
        flush();
      } else {
        flushIfDue();
      }
    }
  }

  /** On a disk that is nearly full a flush is put off, so that deletes can still make room. */
  private void flushIfDue() {
    long pendingBytes = loggedBytes + head.generation().heapBytes();
    if (pendingBytes >= dueBytes) {
      try {
        flush();
      } catch (NoRoomException e) {
        if (pendingBytes >= MAX_PENDING_BYTES) {
          throw e;
        }
        if (dueBytes == FLUSH_BYTES) {
          LOG.warn("the catalog puts off its flush: {}", e.getMessage());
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
      // Readers of this mark see the same before and after the commit, since the generation covers
      // every key that it writes. So only those who began earlier need the frozen view.
      head.base().freeze();
      moveTo(new Head(new FlushedState(database), head.generation(), position));
      database.commit(entries.changes());
      begin(position);
    }
  }

  /** Gives the space of deleted entries back, while reads and changes go on. */
  public void compact() {
    flush();
    database.compact();
  }

  /** Goes on with another database, which holds a later state, and closes the present one. */
  public synchronized void replace(Database later) {
    Database earlier = database;
    database = later;
    LogPosition position = FLUSHED.get(later, TableKey.EMPTY).orElseThrow();
    moveTo(new Head(new FlushedState(later), new UnflushedChanges(), position));
    begin(position);
    earlier.close();
  }

  private void moveTo(Head next) {
    FlushedState earlier = head.base();
    head = next;
    earlier.release();
  }

  private void begin(LogPosition position) {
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
