package io.onefold.systemtest.simulation;

import io.onefold.core.kv.MutableView;
import io.onefold.core.kv.Table;
import io.onefold.core.kv.TableKey;
import io.onefold.core.namespace.StorageUsage;
import io.onefold.node.index.IndexTables;
import io.onefold.node.index.NodeTotals;
import io.onefold.systemtest.audit.CatalogAudit;
import io.onefold.systemtest.audit.EventCounts;
import java.util.List;
import java.util.Random;
import java.util.function.UnaryOperator;

/** Makes counts wrong, as a stale read of LevelDB did. */
record WrongCountInjector(Random random, EventCounts counts) {
  private static final String MADE = "counts made wrong";

  /** For the index of a node that is stopped. Only {@code mayLoseData} makes counts too low. */
  void strikeIndex(MutableView index, boolean mayLoseData) {
    for (int strikes = 1 + random.nextInt(8); strikes > 0; strikes--) {
      int more = mayLoseData && random.nextInt(4) > 0 ? -1 : 1;
      switch (random.nextInt(6)) {
        case 0, 1 ->
            change(
                index,
                IndexTables.EXTENTS,
                row ->
                    new IndexTables.ExtentRow(
                        Math.max(1, row.references() + more),
                        row.born(),
                        row.repeated(),
                        row.length(),
                        row.encodedRecipe()));
        case 2 ->
            change(
                index,
                IndexTables.BLOCKS,
                row ->
                    new IndexTables.BlockRow(
                        row.location(), row.length(), Math.max(1, row.uses() + more)));
        case 3 ->
            change(index, IndexTables.LIVE_BYTES, bytes -> more < 0 ? 1 + bytes / 2 : bytes + 100);
        case 4 ->
            change(
                index,
                IndexTables.TOTALS,
                was ->
                    new NodeTotals(
                        was.extents() + 1,
                        was.storedBytes() + 100,
                        was.deduplicatedBytes(),
                        was.stamp(),
                        was.quietStamp(),
                        was.fence(),
                        was.witnessed()));
        default -> loseDerivedRow(index);
      }
    }
  }

  /** The one catalog has no replica to heal from, so no count of users becomes too low. */
  void strikeCatalog(MutableView catalog) {
    switch (random.nextInt(3)) {
      case 0 ->
          change(
              catalog,
              CatalogAudit.HEADERS,
              was ->
                  new CatalogAudit.Header(
                      was.length(), was.users() == 0 ? 0 : was.users() + 1, was.committed()));
      case 1 -> change(catalog, CatalogAudit.BY_NODES, count -> count + 1);
      default -> change(catalog, CatalogAudit.USAGE, usage -> usage.plus(new StorageUsage(1, -10)));
    }
  }

  private void loseDerivedRow(MutableView index) {
    Table<?> table =
        List.of(
                IndexTables.CLAIMANTS,
                IndexTables.ARRIVALS,
                IndexTables.REPEATS,
                IndexTables.FEATURES)
            .get(random.nextInt(4));
    List<TableKey> keys = table.all(index).stream().map(Table.Row::key).toList();
    if (!keys.isEmpty()) {
      table.delete(index, keys.get(random.nextInt(keys.size())));
      counts.add(MADE, 1);
    }
  }

  private <V> void change(MutableView entries, Table<V> table, UnaryOperator<V> change) {
    List<Table.Row<V>> rows = table.all(entries);
    if (!rows.isEmpty()) {
      Table.Row<V> row = rows.get(random.nextInt(rows.size()));
      V wrong = change.apply(row.value());
      table.put(entries, row.key(), wrong);
      counts.add(MADE, wrong.equals(row.value()) ? 0 : 1);
    }
  }
}
