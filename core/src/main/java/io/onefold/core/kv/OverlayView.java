package io.onefold.core.kv;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Buffers changes on top of a base view, which it does not modify. Reads see both. Not thread-safe.
 * Rejects empty values, because an empty value marks a deletion.
 */
public final class OverlayView implements MutableView {
  private static final byte[] DELETED = {};

  private final KeyValueView base;
  private final MutableView changes;

  public OverlayView(KeyValueView base) {
    this(base, new InMemoryKeyValueStore());
  }

  /** An overlay that keeps its changes in {@code changes}, which may be larger than the heap. */
  public OverlayView(KeyValueView base, MutableView changes) {
    this.base = base;
    this.changes = changes;
  }

  /** What was changed, with an empty value for each deleted key. */
  public KeyValueView changes() {
    return changes;
  }

  public void applyTo(MutableView target) {
    try (Cursor change = changes.scanAll()) {
      while (change.next()) {
        if (change.value().length == 0) {
          target.delete(change.key());
        } else {
          target.put(change.key(), change.value());
        }
      }
    }
  }

  @Override
  public byte @Nullable [] get(byte[] key) {
    byte[] changed = changes.get(key);
    if (changed == null) {
      return base.get(key);
    }
    return changed.length == 0 ? null : changed;
  }

  @Override
  public void put(byte[] key, byte[] value) {
    if (value.length == 0) {
      throw new IllegalArgumentException("an empty value would read as deleted");
    }
    changes.put(key, value);
  }

  @Override
  public void delete(byte[] key) {
    changes.put(key, DELETED);
  }

  @Override
  public Cursor scan(byte[] prefix, byte[] from) {
    return new MergingCursor(base.scan(prefix, from), changes.scan(prefix, from));
  }

  /** Advances a cursor only once its entry is consumed, since that may cross many tombstones. */
  private static final class MergingCursor implements Cursor {
    private final Cursor baseCursor;
    private final Cursor changeCursor;
    private boolean hasBase = true;
    private boolean hasChange = true;

    /**
     * Negative when the entry is from the base, positive when from the changes, zero when in both.
     */
    private int order;

    MergingCursor(Cursor baseCursor, Cursor changeCursor) {
      this.baseCursor = baseCursor;
      this.changeCursor = changeCursor;
    }

    @Override
    public boolean next() {
      do {
        hasBase = hasBase && (order > 0 || baseCursor.next());
        hasChange = hasChange && (order < 0 || changeCursor.next());
        if (hasBase && hasChange) {
          order = Arrays.compareUnsigned(baseCursor.key(), changeCursor.key());
        } else if (hasBase || hasChange) {
          order = hasBase ? -1 : 1;
        } else {
          return false;
        }
      } while (order >= 0 && changeCursor.value().length == 0);
      return true;
    }

    @Override
    public byte[] key() {
      return (order < 0 ? baseCursor : changeCursor).key();
    }

    @Override
    public byte[] value() {
      return (order < 0 ? baseCursor : changeCursor).value();
    }

    @Override
    public void close() {
      baseCursor.close();
      changeCursor.close();
    }
  }
}
