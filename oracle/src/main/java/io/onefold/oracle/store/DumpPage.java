package io.onefold.oracle.store;

import io.onefold.core.kv.Cursor;
import io.onefold.core.kv.KeyValueView;
import io.onefold.core.kv.TableKey;
import java.util.ArrayList;
import java.util.List;

/** One page of a dump: consecutive rows in key order. */
public record DumpPage(List<Pair> pairs, boolean last) {
  /** A key and its value. */
  public record Pair(byte[] key, byte[] value) {}

  private static final int FULL_BYTES = 1 << 20;

  /** The page that starts at {@code from}. */
  public static DumpPage read(KeyValueView view, byte[] from) {
    List<Pair> pairs = new ArrayList<>();
    long bytes = 0;
    try (Cursor cursor = view.scan(new byte[0], from)) {
      while (cursor.next()) {
        if (bytes >= FULL_BYTES) {
          return new DumpPage(pairs, false);
        }
        pairs.add(new Pair(cursor.key(), cursor.value()));
        bytes += cursor.key().length + cursor.value().length;
      }
    }
    return new DumpPage(pairs, true);
  }

  /** Where the page after this one starts. */
  public byte[] next() {
    return TableKey.of(pairs.get(pairs.size() - 1).key()).successor().bytes();
  }

  /**
   * Omits the rows that are valid only with this group's log: the flushed position and the clients.
   */
  public DumpPage withoutBookkeeping() {
    return new DumpPage(pairs.stream().filter(pair -> !isBookkeeping(pair.key())).toList(), last);
  }

  private static boolean isBookkeeping(byte[] key) {
    return key[0] == CatalogStore.FLUSHED.letter() || key[0] == CommandApplier.CLIENTS.letter();
  }
}
