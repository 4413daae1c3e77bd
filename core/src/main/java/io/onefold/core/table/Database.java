package io.onefold.core.table;

/** Sorted keys and values on disk. Safe for any number of threads. */
public interface Database extends View, AutoCloseable {
  /** A view that later commits do not change. */
  interface Snapshot extends View, AutoCloseable {
    @Override
    void close();
  }

  /**
   * Makes all of the changes or none, and returns once they are synced. An empty value deletes its
   * key, as in {@link Overlay#changes}.
   */
  void commit(View changes);

  Snapshot snapshot();

  /** Gives the space of deleted entries back to the file system. */
  void compact();

  @Override
  void close();
}
