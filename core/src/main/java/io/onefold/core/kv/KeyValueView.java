package io.onefold.core.kv;

import org.jspecify.annotations.Nullable;

/** A read-only view of sorted keys and values. Keys sort as unsigned bytes. */
public interface KeyValueView {
  byte @Nullable [] get(byte[] key);

  /** The entries from {@code from} on whose keys start with {@code prefix}. */
  Cursor scan(byte[] prefix, byte[] from);

  default Cursor scanAll() {
    return scan(new byte[0], new byte[0]);
  }
}
