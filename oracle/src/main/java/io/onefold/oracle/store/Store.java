package io.onefold.oracle.store;

import io.onefold.core.call.Reason;
import io.onefold.core.call.Refusal;
import io.onefold.core.call.Replies;
import io.onefold.core.table.Database;
import io.onefold.core.table.Key;
import io.onefold.core.table.Overlay;
import io.onefold.core.table.Table;
import io.onefold.core.table.View;
import io.onefold.disk.NoRoomException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The catalog as of the last entry applied. The log makes a change durable; the store only flushes
 * now and then, in one synced commit with the mark from which the log is replayed after a crash.
 */
public final class Store implements AutoCloseable {
  /** The catalog at one mark, which later entries do not change. */
  public static final class Reading implements AutoCloseable {
    private final Head head;

    private Reading(Head head) {
      this.head = head;
    }

    public Mark mark() {
      return head.mark();
    }

    public View view() {
      return head.at(head.mark().index());
    }

    @Override
    public void close() {
      head.base().release();
    }
  }

  private record Head(FlushedState base, Generation generation, Mark mark) {
    Overlay at(long index) {
      return generation.at(index, base.view());
    }
  }

  static final Table<Mark> FLUSHED = new Table<>('#', Mark.class);

  private static final Logger LOG = LoggerFactory.getLogger(Store.class);

  /** Bounds both the heap that changes take and the log that a restart replays. */
  private static final long FLUSH_BYTES = 8 << 20;

  private static final long MAX_PENDING_BYTES = 8 * FLUSH_BYTES;

  /** What an entry takes in the log, beside its command. */
  private static final int ENTRY_BYTES = 64;

  private final Commands commands;
  private volatile Database database;
  private volatile Head head;
  private volatile Mark flushed;
  private volatile boolean closed;
  private long loggedBytes;
  private long dueBytes = FLUSH_BYTES;

  private Store(Database database, Commands commands) {
    this.database = database;
    this.commands = commands;
    flushed = FLUSHED.get(database, Key.EMPTY).orElse(Mark.NONE);
    head = new Head(new FlushedState(database), new Generation(), flushed);
  }

  /** Takes the database over, also if it cannot be read. */
  public static Store open(Database database, Commands commands) {
    try {
      return new Store(database, commands);
    } catch (RuntimeException e) {
      database.close();
      throw e;
    }
  }

  public Mark applied() {
    return head.mark();
  }

  /** The log is needed only after this mark. */
  public Mark flushed() {
    return flushed;
  }

  /** Never waits for the writer. */
  public Reading read() {
    while (true) {
      requireOpen();
      Head latest = head;
      if (latest.base().retain()) {
        return new Reading(latest);
      }
    }
  }

  /** Applies the next entry and returns its reply. After a failure the store must be closed. */
  public synchronized byte[] apply(Mark mark, byte[] entry) {
    requireOpen();
    if (mark.index() <= applied().index()) {
      return Replies.refuse(new Refusal(Reason.UNAVAILABLE, "a dump has overtaken the entry"));
    }
    byte[] reply = commands.apply(head.at(mark.index()), mark.index(), entry);
    loggedBytes += entry.length + ENTRY_BYTES;
    pass(mark);
    return reply;
  }

  /** Moves past an entry. The very first is flushed, so that a lost log is noticed. */
  public synchronized void pass(Mark mark) {
    if (mark.index() > applied().index()) {
      head = new Head(head.base(), head.generation(), mark);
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
    Mark mark = applied();
    if (!mark.equals(flushed)) {
      Overlay entries = head.at(mark.index());
      FLUSHED.put(entries, Key.EMPTY, mark);
      // Readers of this mark see the same before and after the commit, since the generation covers
      // every key that it writes. So only those who began earlier need the frozen view.
      head.base().freeze();
      moveTo(new Head(new FlushedState(database), head.generation(), mark));
      database.commit(entries.changes());
      begin(mark);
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
    Mark mark = FLUSHED.get(later, Key.EMPTY).orElseThrow();
    moveTo(new Head(new FlushedState(later), new Generation(), mark));
    begin(mark);
    earlier.close();
  }

  private void moveTo(Head next) {
    FlushedState earlier = head.base();
    head = next;
    earlier.release();
  }

  private void begin(Mark mark) {
    head = new Head(head.base(), new Generation(), mark);
    flushed = mark;
    loggedBytes = 0;
    dueBytes = FLUSH_BYTES;
  }

  private void requireOpen() {
    if (closed) {
      throw new Refusal(Reason.UNAVAILABLE, "the oracle is stopping");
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
