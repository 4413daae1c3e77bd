package io.onefold.oracle.bucket;

import io.onefold.core.kv.KeyValueView;
import io.onefold.core.kv.Table;
import io.onefold.core.kv.TableKey;
import io.onefold.core.namespace.ListingPage;
import io.onefold.core.namespace.ListingRange;
import io.onefold.core.namespace.ObjectName;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.BiFunction;

/** Makes a page of a listing from rows whose keys start with an {@link ObjectName}. */
public final class KeyLister {
  /** Entries in the order of their rows. */
  public interface Scan extends AutoCloseable {
    Optional<ListingPage.Entry> next();

    @Override
    void close();
  }

  /** Opens a scan of the rows that start with {@code prefix}, from {@code from} on. */
  public interface Source {
    Scan open(TableKey prefix, TableKey from);
  }

  /** Sorts after every byte of a text in a key. */
  private static final int PAST_TEXT = 0xff;

  private KeyLister() {}

  /** A source with one entry for each row of a table. */
  public static <V> Source rowsOf(
      KeyValueView view, Table<V> table, BiFunction<String, V, ListingPage.Entry> entry) {
    return (prefix, from) -> {
      Table<V>.Rows rows = table.scan(view, prefix, from);
      return new Scan() {
        @Override
        public Optional<ListingPage.Entry> next() {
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
   * Lists one page of a range. A common prefix costs one seek, however many keys it covers.
   *
   * @param within where to start among the rows of the range's {@code after} key; empty to skip
   *     them all
   */
  public static ListingPage list(
      KeyValueView view, ListingRange range, Optional<TableKey> within, Source source) {
    BucketTableAndRules.require(view, range.bucket());
    int limit = Math.min(range.limit(), ListingRange.MAX_LIMIT);
    TableKey prefix = ObjectName.rowsOf(range.bucket()).textPrefix(range.prefix());
    List<ListingPage.Entry> entries = new ArrayList<>();
    Optional<TableKey> from = limit > 0 ? Optional.of(start(range, within)) : Optional.empty();
    while (from.isPresent() && entries.size() <= limit) {
      try (Scan scan = source.open(prefix, from.get())) {
        from = takeThroughCommonPrefix(scan, range, entries, limit + 1);
      }
    }
    boolean truncated = entries.size() > limit;
    return new ListingPage(truncated ? List.copyOf(entries.subList(0, limit)) : entries, truncated);
  }

  private static TableKey start(ListingRange range, Optional<TableKey> within) {
    return range
        .commonPrefixOf(range.after())
        .map(common -> past(range, common))
        .or(() -> within)
        .orElseGet(() -> ObjectName.rowsOf(range.bucket()).textPrefix(range.after()).fixed(1, 1));
  }

  /**
   * Adds entries up to the first common prefix. Returns where the rows after that prefix start, or
   * empty if it met none.
   */
  private static Optional<TableKey> takeThroughCommonPrefix(
      Scan scan, ListingRange range, List<ListingPage.Entry> entries, int wanted) {
    while (entries.size() < wanted) {
      Optional<ListingPage.Entry> entry = scan.next();
      if (entry.isEmpty()) {
        break;
      }
      Optional<String> common = range.commonPrefixOf(entry.get().key());
      if (common.isPresent()) {
        entries.add(new ListingPage.CommonPrefix(common.get()));
        return Optional.of(past(range, common.get()));
      }
      entries.add(entry.get());
    }
    return Optional.empty();
  }

  private static TableKey past(ListingRange range, String commonPrefix) {
    return ObjectName.rowsOf(range.bucket()).textPrefix(commonPrefix).fixed(PAST_TEXT, 1);
  }
}
