package io.onefold.oracle.store;

import io.onefold.core.kv.Cursor;
import io.onefold.core.kv.KeyValueView;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/**
 * Caches recently read short rows of an immutable view, such as the bucket row that nearly every
 * request reads. Thread-safe if that view is.
 */
final class RowCache implements KeyValueView {
  private static final int SLOTS = 1024;
  private static final int MAX_ROW_BYTES = 1024;

  private final KeyValueView frozen;
  private final AtomicReferenceArray<@Nullable Row> slots = new AtomicReferenceArray<>(SLOTS);

  RowCache(KeyValueView frozen) {
    this.frozen = frozen;
  }

  @Override
  public byte @Nullable [] get(byte[] key) {
    int slot = Math.floorMod(Arrays.hashCode(key), SLOTS);
    Row row = slots.get(slot);
    if (row != null && Arrays.equals(row.key(), key)) {
      return row.value();
    }
    byte[] value = frozen.get(key);
    if (value != null && key.length + value.length <= MAX_ROW_BYTES) {
      slots.set(slot, new Row(key, value));
    }
    return value;
  }

  @Override
  public Cursor scan(byte[] prefix, byte[] from) {
    return frozen.scan(prefix, from);
  }

  private record Row(byte[] key, byte[] value) {}
}
