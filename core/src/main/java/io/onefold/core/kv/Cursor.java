package io.onefold.core.kv;

/** A position among sorted entries. It starts before the first. Not thread-safe. */
public interface Cursor extends AutoCloseable {
  /** Moves to the next entry, if there is one. */
  boolean next();

  byte[] key();

  byte[] value();

  @Override
  void close();
}
