package io.onefold.oracle.manifest;

import io.onefold.core.catalog.ManifestQuery;
import io.onefold.core.catalog.ManifestQuery.Count;
import io.onefold.core.catalog.ManifestQuery.LayoutCount;
import io.onefold.core.catalog.ManifestQuery.LayoutPage;
import io.onefold.core.kv.KeyValueView;
import io.onefold.core.kv.MutableView;
import io.onefold.core.kv.Table;
import io.onefold.core.kv.TableKey;
import io.onefold.core.kv.TableKeyReader;
import io.onefold.core.manifest.ExtentNodeLayout;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.topology.ClusterRecord;
import io.onefold.oracle.rules.CatalogRecounter;
import io.onefold.oracle.rules.CatalogRuleRegistry;
import io.onefold.oracle.session.ClusterRecordTable;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * Counts the entries of each layout, which tells what a node's failure affects without a scan of
 * entries.
 */
final class LayoutCounts {
  /** By sorted nodes: the replicated entries. */
  static final Table<Long> REPLICATED = new Table<>('P', Long.class);

  /** By stripe set, data fragments, then nodes in order: the sealed entries. */
  static final Table<Long> SEALED = new Table<>('G', Long.class);

  /**
   * One row, which rises whenever an irregular layout appears in {@link #REPLICATED}. While it is
   * unchanged, a scan that found none need not be repeated.
   */
  static final Table<Long> VERSION = new Table<>('F', Long.class);

  /** The most rows that one step of a scan reads. */
  private static final int ROWS_IN_A_STEP = 4096;

  private LayoutCounts() {}

  static void register(CatalogRuleRegistry rules) {
    registerCounts(rules.recounter());
    rules.onQuery(ManifestQuery.CountOn.class, LayoutCounts::countOn);
    rules.onQuery(ManifestQuery.IrregularLayouts.class, LayoutCounts::irregular);
    rules.onQuery(ManifestQuery.SealedLayouts.class, (view, query) -> sealed(view));
  }

  private static void registerCounts(CatalogRecounter recounter) {
    recounter.onRow(
        ManifestEntryTable.EXTENTS,
        (key, extent, sums) -> sums.add(tableOf(extent.layout()), key(extent.layout()), 1));
    for (Table<Long> table : List.of(REPLICATED, SEALED)) {
      recounter.onRow(table, (key, count, sums) -> sums.add(table, key, -count));
      recounter.onError(
          table,
          (tx, key, error) -> {
            add(tx.entries(), layoutOf(table, key), error);
            return true;
          });
    }
  }

  static void add(MutableView entries, ExtentNodeLayout layout, long more) {
    Table<Long> table = tableOf(layout);
    TableKey key = key(layout);
    long before = table.get(entries, key).orElse(0L);
    if (before + more == 0) {
      table.delete(entries, key);
    } else {
      table.put(entries, key, before + more);
    }
    if (before == 0 && !layout.isSealed()) {
      ClusterRecord cluster = ClusterRecordTable.state(entries);
      if (cluster.hasFlexibleLayouts()
          && !isRegular(layout, cluster, new FailureDomainLookup(entries))) {
        VERSION.put(entries, TableKey.EMPTY, version(entries) + 1);
      }
    }
  }

  static TableKey key(ExtentNodeLayout layout) {
    TableKey key =
        layout.isSealed()
            ? TableKey.EMPTY.number(layout.stripeSet()).number(layout.dataFragments())
            : TableKey.EMPTY;
    for (NodeId node : layout.nodes()) {
      key = key.raw(node.key().bytes());
    }
    return key;
  }

  private static ExtentNodeLayout layoutOf(Table<Long> table, TableKey key) {
    TableKeyReader reader = key.reader();
    boolean sealed = table.letter() == SEALED.letter();
    int stripeSet = sealed ? (int) reader.number() : 0;
    int dataFragments = sealed ? (int) reader.number() : 1;
    List<NodeId> nodes = new ArrayList<>();
    while (reader.hasMore()) {
      nodes.add(NodeId.read(reader));
    }
    return new ExtentNodeLayout(stripeSet, dataFragments, nodes);
  }

  private static Table<Long> tableOf(ExtentNodeLayout layout) {
    return layout.isSealed() ? SEALED : REPLICATED;
  }

  private static long version(KeyValueView view) {
    return VERSION.get(view, TableKey.EMPTY).orElse(0L);
  }

  /** Whether it has the cluster's number of replicas, each in a failure domain of its own. */
  private static boolean isRegular(
      ExtentNodeLayout layout, ClusterRecord cluster, FailureDomainLookup domains) {
    return layout.nodes().size() == cluster.replicas()
        && domains.count(layout.nodes()) == cluster.replicas();
  }

  private static List<LayoutCount> sealed(KeyValueView view) {
    return SEALED.all(view).stream()
        .map(row -> new LayoutCount(layoutOf(SEALED, row.key()), row.value()))
        .toList();
  }

  private static LayoutPage irregular(KeyValueView view, ManifestQuery.IrregularLayouts query) {
    if (query.emptyAtVersion().equals(Optional.of(version(view)))) {
      return new LayoutPage(List.of(), Optional.empty(), query.emptyAtVersion().get());
    }
    ClusterRecord cluster = ClusterRecordTable.state(view);
    FailureDomainLookup domains = new FailureDomainLookup(view);
    return scan(
        view,
        query.from(),
        hasAny(query.nodes()).or(layout -> !isRegular(layout, cluster, domains)));
  }

  private static Count countOn(KeyValueView view, ManifestQuery.CountOn query) {
    Predicate<ExtentNodeLayout> affected = hasAny(query.nodes());
    LayoutPage page = scan(view, query.from(), affected);
    // Sealed entries are counted in the last step.
    List<LayoutCount> sealed = page.next().isEmpty() ? sealed(view) : List.of();
    return new Count(
        Stream.concat(page.layouts().stream(), sealed.stream())
            .filter(count -> affected.test(count.layout()))
            .mapToLong(LayoutCount::entries)
            .sum(),
        page.next());
  }

  private static Predicate<ExtentNodeLayout> hasAny(List<NodeId> nodes) {
    Set<NodeId> wanted = Set.copyOf(nodes);
    return layout -> layout.nodes().stream().anyMatch(wanted::contains);
  }

  private static LayoutPage scan(
      KeyValueView view, byte[] from, Predicate<ExtentNodeLayout> wanted) {
    long version = version(view);
    List<Table.Row<Long>> rows =
        REPLICATED.page(view, TableKey.EMPTY, TableKey.of(from), ROWS_IN_A_STEP + 1);
    return new LayoutPage(
        rows.stream()
            .limit(ROWS_IN_A_STEP)
            .map(row -> new LayoutCount(layoutOf(REPLICATED, row.key()), row.value()))
            .filter(count -> wanted.test(count.layout()))
            .toList(),
        rows.stream().skip(ROWS_IN_A_STEP).findFirst().map(row -> row.key().bytes()),
        version);
  }
}
