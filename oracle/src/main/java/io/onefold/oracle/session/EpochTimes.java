package io.onefold.oracle.session;

import io.onefold.core.catalog.ClusterQuery;
import io.onefold.core.kv.KeyValueView;
import io.onefold.core.kv.Table;
import io.onefold.core.kv.TableKey;
import io.onefold.core.manifest.Epoch;
import io.onefold.oracle.rules.CatalogRuleRegistry;
import io.onefold.oracle.rules.Transaction;
import java.util.ArrayList;
import java.util.List;

/**
 * Remembers when epochs began, which gives the age of data by its name. Older marks are thinned
 * out, so a few hundred cover years. An age is underestimated by at most an eighth, or one tick.
 */
final class EpochTimes {
  record Mark(long millis, Epoch epoch) {}

  /** The marks, oldest first. */
  record Marks(List<Mark> marks) {}

  static final Table<Marks> MARKS = new Table<>('*', Marks.class);

  /** A mark is dropped when its neighbours are closer together than its age divided by this. */
  private static final int PRECISION = 8;

  private EpochTimes() {}

  static void register(CatalogRuleRegistry rules) {
    rules.onQuery(
        ClusterQuery.EpochAt.class,
        (view, query) ->
            marks(view).stream()
                .filter(mark -> mark.millis() <= query.millis())
                .map(Mark::epoch)
                .reduce(Epoch.ZERO, Epoch::orLater));
  }

  /** Records that an epoch begins now. Marks from a clock that was ahead are dropped. */
  static void mark(Transaction tx, Epoch epoch) {
    List<Mark> all = new ArrayList<>(marks(tx.entries()));
    all.removeIf(mark -> mark.millis() >= tx.nowMillis());
    all.add(new Mark(tx.nowMillis(), epoch));
    List<Mark> kept = new ArrayList<>();
    for (int i = 0; i < all.size(); i++) {
      boolean needed =
          i == 0
              || i == all.size() - 1
              || all.get(i + 1).millis() - kept.get(kept.size() - 1).millis()
                  > (tx.nowMillis() - all.get(i + 1).millis()) / PRECISION;
      if (needed) {
        kept.add(all.get(i));
      }
    }
    MARKS.put(tx.entries(), TableKey.EMPTY, new Marks(kept));
  }

  private static List<Mark> marks(KeyValueView view) {
    return MARKS.get(view, TableKey.EMPTY).map(Marks::marks).orElse(List.of());
  }
}
