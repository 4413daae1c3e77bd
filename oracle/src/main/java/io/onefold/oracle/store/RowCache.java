package io.onefold.oracle.store;

import io.onefold.core.kv.Cursor;
import io.onefold.core.kv.KeyValueView;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/**
 * Remembers the short rows last read from a view that never changes. Nearly every request reads its
 * bucket's row, which so stays here.
 */
final class RowCache implements KeyValueView {
  private static final int SLOTS = 1024;
  private static final int LONGEST = 1024;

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
    if (value != null && key.length + value.length <= LONGEST) {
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
