package io.onefold.oracle.manifest;

import io.onefold.core.catalog.ManifestQuery;
import io.onefold.core.catalog.ManifestQuery.Count;
import io.onefold.core.catalog.ManifestQuery.EntryPage;
import io.onefold.core.kv.KeyValueView;
import io.onefold.core.kv.MutableView;
import io.onefold.core.kv.Table;
import io.onefold.core.kv.TableKey;
import io.onefold.core.kv.TableKeyReader;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.ExtentPosition;
import io.onefold.core.manifest.ManifestEntry;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.ReferenceRelease;
import io.onefold.core.manifest.Replica;
import io.onefold.oracle.rules.CatalogRecounter;
import io.onefold.oracle.rules.RuleSet;
import io.onefold.oracle.session.ClusterStateTable;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;

/** Stores the extents of all manifests, and counts the extents on each set of nodes. */
final class ExtentTable {
  /** The most rows that one step of a scan reads. */
  private static final int ROWS_IN_A_STEP = 4096;

  /** By position. */
  static final Table<Extent> EXTENTS = new Table<>('E', Extent.class);

  /**
   * By sorted nodes. Gives the number of extents that a node failure affects without a full scan.
   */
  static final Table<Long> BY_NODES = new Table<>('P', Long.class);

  private ExtentTable() {}

  static void register(RuleSet rules) {
    rules.onQuery(ManifestQuery.EntriesAt.class, ExtentTable::entriesAt);
    rules.onQuery(ManifestQuery.EntriesOn.class, ExtentTable::entriesOn);
    rules.onQuery(ManifestQuery.CountOn.class, ExtentTable::countOn);
    rules.onQuery(ManifestQuery.Strays.class, ExtentTable::strays);
  }

  static Optional<Extent> find(KeyValueView view, ExtentPosition position) {
    return EXTENTS.get(view, position.key());
  }

  static boolean isValid(Extent extent, int replicas) {
    return extent.length() > 0
        && extent.length() <= Extent.MAX_BYTES
        && extent.replicas().size() == replicas
        && Set.copyOf(extent.nodes()).size() == replicas;
  }

  static void add(MutableView entries, ManifestEntry entry) {
    EXTENTS.put(entries, entry.position().key(), entry.extent());
    count(entries, nodesOf(entry.extent()), 1);
  }

  static void remove(MutableView entries, ManifestEntry entry) {
    EXTENTS.delete(entries, entry.position().key());
    count(entries, nodesOf(entry.extent()), -1);
  }

  static void registerCounts(CatalogRecounter recounter) {
    recounter.onRow(EXTENTS, (key, extent, sums) -> sums.add(BY_NODES, nodesOf(extent), 1));
    recounter.onRow(BY_NODES, (key, count, sums) -> sums.add(BY_NODES, key, -count));
    recounter.onError(
        BY_NODES,
        (tx, key, error) -> {
          count(tx.entries(), key, error);
          return true;
        });
  }

  private static TableKey nodesOf(Extent extent) {
    TableKey key = TableKey.EMPTY;
    for (NodeId node : new TreeSet<>(extent.nodes())) {
      key = key.raw(node.key().bytes());
    }
    return key;
  }

  private static void count(MutableView entries, TableKey key, long more) {
    long count = BY_NODES.get(entries, key).orElse(0L) + more;
    if (count == 0) {
      BY_NODES.delete(entries, key);
    } else {
      BY_NODES.put(entries, key, count);
    }
  }

  private static List<ManifestEntry> entriesAt(KeyValueView view, ManifestQuery.EntriesAt query) {
    return query.positions().stream()
        .flatMap(
            position ->
                find(view, position)
                    .map(extent -> new ManifestEntry(position.manifest(), extent))
                    .stream())
        .toList();
  }

  private static EntryPage entriesOn(KeyValueView view, ManifestQuery.EntriesOn query) {
    Set<NodeId> nodes = Set.copyOf(query.nodes());
    List<ManifestEntry> found = new ArrayList<>();
    try (Table<Extent>.Rows rows = EXTENTS.scan(view, TableKey.EMPTY, query.from().key())) {
      for (int read = 0; rows.next(); read++) {
        ExtentPosition position = ExtentPosition.read(rows.key().reader());
        if (read == ROWS_IN_A_STEP) {
          return new EntryPage(found, Optional.of(position));
        }
        Extent extent = rows.value();
        if (extent.nodes().stream().anyMatch(nodes::contains)) {
          found.add(new ManifestEntry(position.manifest(), extent));
        }
      }
    }
    return new EntryPage(found, Optional.empty());
  }

  private static Count countOn(KeyValueView view, ManifestQuery.CountOn query) {
    Set<NodeId> nodes = Set.copyOf(query.nodes());
    long count = 0;
    try (Table<Long>.Rows rows = BY_NODES.scan(view, TableKey.EMPTY, TableKey.of(query.from()))) {
      for (int read = 0; rows.next(); read++) {
        if (read == ROWS_IN_A_STEP) {
          return new Count(count, Optional.of(rows.key().bytes()));
        }
        boolean exposed = false;
        for (TableKeyReader key = rows.key().reader(); key.hasMore(); ) {
          exposed |= nodes.contains(NodeId.read(key));
        }
        count += exposed ? rows.value() : 0;
      }
    }
    return new Count(count, Optional.empty());
  }

  /**
   * Returns the stray references, including those queued for release. A queued release may already
   * have run, and a delayed message may have taken the reference again. The queue would then never
   * release it.
   */
  private static List<ReferenceRelease> strays(KeyValueView view, ManifestQuery.Strays query) {
    Epoch fence = ClusterStateTable.requireDeletesAllowed(view, query.incarnation()).fence();
    return query.references().stream()
        .filter(reference -> reference.name().epoch().isBefore(fence))
        .filter(
            reference ->
                !hasReplica(
                    view, reference.position(), new Replica(query.node(), reference.name())))
        .map(reference -> ReleaseQueues.releaseOf(view, query.node(), reference.name()))
        .toList();
  }

  static boolean hasReplica(KeyValueView view, ExtentPosition position, Replica replica) {
    return find(view, position).filter(extent -> extent.replicas().contains(replica)).isPresent();
  }
}
