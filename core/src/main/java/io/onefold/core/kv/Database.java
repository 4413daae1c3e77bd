package io.onefold.core.kv;

/**
 * Sorted keys and values on disk. Safe for any number of threads. A cursor sees the entries as they
 * were when it was opened.
 */
public interface Database extends KeyValueView, AutoCloseable {
  /**
   * A view that later commits do not change. Concurrent reads of it run one at a time, and its
   * lookups are slower than the database's. It keeps replaced files on disk until it is closed.
   */
  interface Frozen extends KeyValueView, AutoCloseable {
    @Override
    void close();
  }

  /**
   * Applies the changes atomically, and returns after the fsync. An empty value deletes its key, as
   * in {@link OverlayView#changes}.
   */
  void commit(KeyValueView changes);

  Frozen freeze();

  /**
   * Gives the space of deleted entries back to the file system. Returns false, and does nothing, if
   * the disk has no room for a second copy of the database.
   */
  boolean compact();

  @Override
  void close();
}
