package io.onefold.core.kv;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Pending changes over a view that they leave untouched. Values are never empty. */
public final class OverlayView implements MutableView {
  private static final byte[] DELETED = {};

  private final KeyValueView base;
  private final MutableView changes;

  public OverlayView(KeyValueView base) {
    this(base, new MemoryView());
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
    return new Merged(base.scan(prefix, from), changes.scan(prefix, from));
  }

  /** Steps a side only when its entry has been used, since a step may cross many tombstones. */
  private static final class Merged implements Cursor {
    private final Cursor below;
    private final Cursor above;
    private boolean hasBelow = true;
    private boolean hasAbove = true;

    /** Negative when the entry is from below, positive when from above, zero when in both. */
    private int order;

    Merged(Cursor below, Cursor above) {
      this.below = below;
      this.above = above;
    }

    @Override
    public boolean next() {
      do {
        hasBelow = hasBelow && (order > 0 || below.next());
        hasAbove = hasAbove && (order < 0 || above.next());
        if (hasBelow && hasAbove) {
          order = Arrays.compareUnsigned(below.key(), above.key());
        } else if (hasBelow || hasAbove) {
          order = hasBelow ? -1 : 1;
        } else {
          return false;
        }
      } while (order >= 0 && above.value().length == 0);
      return true;
    }

    @Override
    public byte[] key() {
      return (order < 0 ? below : above).key();
    }

    @Override
    public byte[] value() {
      return (order < 0 ? below : above).value();
    }

    @Override
    public void close() {
      below.close();
      above.close();
    }
  }
}
