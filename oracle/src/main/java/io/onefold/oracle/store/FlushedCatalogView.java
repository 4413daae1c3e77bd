package io.onefold.oracle.store;

import io.onefold.core.kv.Cursor;
import io.onefold.core.kv.Database;
import io.onefold.core.kv.KeyValueView;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * A reference-counted view of the database as of one flush. Thread-safe.
 *
 * <p>Until the next flush, readers use the database itself, without a lock. That flush first calls
 * {@link #freeze}, and the remaining readers then share one frozen view. A reader checks for the
 * frozen view after it has read the database: if there is none yet, the flush had not begun.
 */
final class FlushedCatalogView {
  private final Database database;
  private final KeyValueView rows = new RowCache(new Source());

  /** The readers, plus one until the store moves on. Zero closes the frozen view. */
  private final AtomicInteger users = new AtomicInteger(1);

  private volatile Database.@Nullable Frozen frozen;

  FlushedCatalogView(Database database) {
    this.database = database;
  }

  KeyValueView view() {
    return rows;
  }

  /** Called once by the writer, before it changes the database and before it releases this. */
  void freeze() {
    frozen = database.freeze();
  }

  /** Returns false if the store and all readers have already released this state. */
  boolean retain() {
    return users.getAndUpdate(count -> count == 0 ? 0 : count + 1) > 0;
  }

  void release() {
    if (users.decrementAndGet() == 0) {
      Database.Frozen view = frozen;
      if (view != null) {
        view.close();
      }
    }
  }

  private final class Source implements KeyValueView {
    @Override
    public byte @Nullable [] get(byte[] key) {
      byte[] value = frozen == null ? database.get(key) : null;
      KeyValueView view = frozen;
      return view == null ? value : view.get(key);
    }

    /** A database cursor sees the state at the time when it was opened. */
    @Override
    public Cursor scan(byte[] prefix, byte[] from) {
      Cursor cursor = database.scan(prefix, from);
      KeyValueView view = frozen;
      if (view == null) {
        return cursor;
      }
      cursor.close();
      return view.scan(prefix, from);
    }
  }
}
