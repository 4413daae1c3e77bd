package io.onefold.systemtest.simulation;

import io.onefold.core.kv.MutableView;
import io.onefold.core.kv.Table;
import io.onefold.core.kv.TableKey;
import io.onefold.core.namespace.LogicalUsage;
import io.onefold.node.index.IndexTables;
import io.onefold.node.index.NodeStateRow;
import io.onefold.systemtest.audit.CatalogAudit;
import io.onefold.systemtest.audit.EventCounts;
import java.util.List;
import java.util.Random;
import java.util.function.UnaryOperator;

/** Injects wrong counts, like those that a stale read from LevelDB can cause. */
record WrongCountInjector(Random random, EventCounts counts) {
  private static final String INJECTED = "counts made wrong";

  /** Corrupts a stopped node's index. Counts become too low only if {@code mayLoseData} is set. */
  void corruptIndex(MutableView index, boolean mayLoseData) {
    for (int remaining = 1 + random.nextInt(8); remaining > 0; remaining--) {
      int delta = mayLoseData && random.nextInt(4) > 0 ? -1 : 1;
      switch (random.nextInt(6)) {
        case 0, 1 ->
            change(
                index,
                IndexTables.EXTENTS,
                row ->
                    new IndexTables.ExtentRow(
                        Math.max(1, row.references() + delta),
                        row.born(),
                        row.repeated(),
                        row.length(),
                        row.encodedRecipe(),
                        row.recipeRecord()));
        case 2 ->
            change(
                index,
                IndexTables.BLOCKS,
                row ->
                    new IndexTables.BlockRow(
                        row.location(), row.length(), Math.max(1, row.uses() + delta)));
        case 3 ->
            change(index, IndexTables.LIVE_BYTES, bytes -> delta < 0 ? 1 + bytes / 2 : bytes + 100);
        case 4 ->
            change(
                index,
                IndexTables.TOTALS,
                old ->
                    new NodeStateRow(
                        old.extents() + 1,
                        old.storedBytes() + 100,
                        old.deduplicatedBytes(),
                        old.stamp(),
                        old.quietStamp(),
                        old.fence(),
                        old.witnessed()));
        default -> loseDerivedRow(index);
      }
    }
  }

  /** Never lowers a count of users, because the simulated catalog has no replica to repair from. */
  void corruptCatalog(MutableView catalog) {
    switch (random.nextInt(3)) {
      case 0 ->
          change(
              catalog,
              CatalogAudit.HEADERS,
              old ->
                  new CatalogAudit.Header(
                      old.length(),
                      old.users() == 0 ? 0 : old.users() + 1,
                      old.committed(),
                      old.allowsPatches()));
      case 1 -> change(catalog, CatalogAudit.BY_NODES, count -> count + 1);
      default -> change(catalog, CatalogAudit.USAGE, usage -> usage.plus(new LogicalUsage(1, -10)));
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
      counts.add(INJECTED, 1);
    }
  }

  private <V> void change(MutableView entries, Table<V> table, UnaryOperator<V> change) {
    List<Table.Row<V>> rows = table.all(entries);
    if (!rows.isEmpty()) {
      Table.Row<V> row = rows.get(random.nextInt(rows.size()));
      V wrong = change.apply(row.value());
      table.put(entries, row.key(), wrong);
      counts.add(INJECTED, wrong.equals(row.value()) ? 0 : 1);
    }
  }
}
