package io.onefold.core.kv;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Repairs keys for which a lookup returns an overwritten value. The snapshots that format 1
 * releases took can leave LevelDB so (its issue 320): a lookup stops at the first version that it
 * finds, while a cursor finds the latest in any table. Stateless.
 */
public final class StaleLookupRepair {
  private StaleLookupRepair() {}

  /**
   * Writes a key again if a lookup and a cursor disagree on it, which hides all its older versions.
   * Returns whether they did. Nothing else may write to the view meanwhile.
   */
  public static boolean repair(MutableView view, byte[] key) {
    byte[] latest = readByCursor(view, key);
    if (Arrays.equals(view.get(key), latest)) {
      return false;
    }
    rewrite(view, key);
    return true;
  }

  /** Writes a key again with its latest value, or deletes it again. */
  public static void rewrite(MutableView view, byte[] key) {
    byte[] latest = readByCursor(view, key);
    if (latest == null) {
      view.delete(key);
    } else {
      view.put(key, latest);
    }
  }

  private static byte @Nullable [] readByCursor(KeyValueView view, byte[] key) {
    try (Cursor row = view.scan(key, key)) {
      return row.next() && Arrays.equals(row.key(), key) ? row.value() : null;
    }
  }
}
