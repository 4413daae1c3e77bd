package io.onefold.oracle.bucket;

import io.onefold.core.namespace.Listing;
import io.onefold.core.namespace.ObjectName;
import io.onefold.core.namespace.Window;
import io.onefold.core.table.Key;
import io.onefold.core.table.Table;
import io.onefold.core.table.View;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.BiFunction;

/** Makes a page of a listing from rows whose keys start with an {@link ObjectName}. */
public final class Lister {
  /** Entries in the order of their rows. */
  public interface Scan extends AutoCloseable {
    Optional<Listing.Entry> next();

    @Override
    void close();
  }

  /** Opens a scan of the rows that start with {@code prefix}, from {@code from} on. */
  public interface Source {
    Scan open(Key prefix, Key from);
  }

  /** Sorts after every byte of a text in a key. */
  private static final int PAST_TEXT = 0xff;

  private Lister() {}

  /** A source with one entry for each row of a table. */
  public static <V> Source rowsOf(
      View view, Table<V> table, BiFunction<String, V, Listing.Entry> entry) {
    return (prefix, from) -> {
      Table<V>.Rows rows = table.scan(view, prefix, from);
      return new Scan() {
        @Override
        public Optional<Listing.Entry> next() {
          return rows.next()
              ? Optional.of(entry.apply(ObjectName.read(rows.key().reader()).key(), rows.value()))
              : Optional.empty();
        }

        @Override
        public void close() {
          rows.close();
        }
      };
    };
  }

  /**
   * Lists a window. A common prefix costs one seek, however many keys it stands for.
   *
   * @param within where to start among the rows of the window's {@code after}; absent to skip them
   *     all
   */
  public static Listing list(View view, Window window, Optional<Key> within, Source source) {
    Buckets.require(view, window.bucket());
    int limit = Math.min(window.limit(), Window.MAX_LIMIT);
    Key prefix = ObjectName.rowsOf(window.bucket()).textPrefix(window.prefix());
    List<Listing.Entry> entries = new ArrayList<>();
    Optional<Key> from = limit > 0 ? Optional.of(start(window, within)) : Optional.empty();
    while (from.isPresent() && entries.size() <= limit) {
      try (Scan scan = source.open(prefix, from.get())) {
        from = takeThroughCommonPrefix(scan, window, entries, limit + 1);
      }
    }
    boolean truncated = entries.size() > limit;
    return new Listing(truncated ? List.copyOf(entries.subList(0, limit)) : entries, truncated);
  }

  private static Key start(Window window, Optional<Key> within) {
    return window
        .commonPrefixOf(window.after())
        .map(common -> past(window, common))
        .or(() -> within)
        .orElseGet(() -> ObjectName.rowsOf(window.bucket()).textPrefix(window.after()).fixed(1, 1));
  }

  /** Adds entries until one is a common prefix, and then tells where the rows after that start. */
  private static Optional<Key> takeThroughCommonPrefix(
      Scan scan, Window window, List<Listing.Entry> entries, int wanted) {
    while (entries.size() < wanted) {
      Optional<Listing.Entry> entry = scan.next();
      if (entry.isEmpty()) {
        break;
      }
      Optional<String> common = window.commonPrefixOf(entry.get().key());
      if (common.isPresent()) {
        entries.add(new Listing.CommonPrefix(common.get()));
        return Optional.of(past(window, common.get()));
      }
      entries.add(entry.get());
    }
    return Optional.empty();
  }

  private static Key past(Window window, String commonPrefix) {
    return ObjectName.rowsOf(window.bucket()).textPrefix(commonPrefix).fixed(PAST_TEXT, 1);
  }
}
