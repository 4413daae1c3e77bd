package io.onefold.oracle.manifest;

import io.onefold.core.block.PatchDescriptor;
import io.onefold.core.catalog.ManifestQuery;
import io.onefold.core.catalog.ManifestQuery.EntryPage;
import io.onefold.core.kv.KeyValueView;
import io.onefold.core.kv.MutableView;
import io.onefold.core.kv.Table;
import io.onefold.core.kv.TableKey;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.ExtentPosition;
import io.onefold.core.manifest.ManifestEntry;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.ReferenceRelease;
import io.onefold.core.manifest.Replica;
import io.onefold.core.topology.ClusterRecord;
import io.onefold.oracle.rules.CatalogRuleRegistry;
import io.onefold.oracle.session.ClusterRecordTable;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** Stores the extents of all manifests, and keeps their counts and indexes by layout up to date. */
final class ManifestEntryTable {
  /** The most rows that one step of a scan reads. */
  private static final int ROWS_IN_A_STEP = 4096;

  /** By position. */
  static final Table<Extent> EXTENTS = new Table<>('E', Extent.class);

  private ManifestEntryTable() {}

  static void register(CatalogRuleRegistry rules) {
    rules.onQuery(ManifestQuery.EntriesAt.class, ManifestEntryTable::entriesAt);
    rules.onQuery(ManifestQuery.EntriesOn.class, ManifestEntryTable::entriesOn);

    rules.onQuery(ManifestQuery.Strays.class, ManifestEntryTable::strays);
  }

  static Optional<Extent> find(KeyValueView view, ExtentPosition position) {
    return EXTENTS.get(view, position.key());
  }

  static Optional<ManifestEntry> entryAt(KeyValueView view, ExtentPosition position) {
    return find(view, position).map(extent -> new ManifestEntry(position.manifest(), extent));
  }

  /** Whether the length is in range, and the nodes are distinct and as many as the code needs. */
  static boolean isWellFormed(Extent extent) {
    int nodes = extent.replicas().size();
    return extent.length() > 0
        && extent.length() <= Extent.MAX_BYTES
        && extent.patch().map(PatchDescriptor::length).orElse(extent.length()) == extent.length()
        && Set.copyOf(extent.nodes()).size() == nodes
        && extent
            .stripe()
            .map(
                stripe ->
                    stripe.set() > 0
                        && stripe.code().isSupported()
                        && stripe.code().fragments() == nodes)
            .orElse(nodes > 0);
  }

  static void add(MutableView entries, ClusterRecord cluster, ManifestEntry entry) {
    EXTENTS.put(entries, entry.position().key(), entry.extent());
    LayoutCounts.add(entries, entry.extent().layout(), 1);
    if (cluster.hasFlexibleLayouts()) {
      LayoutIndex.add(entries, entry);
    }
  }

  static void remove(MutableView entries, ClusterRecord cluster, ManifestEntry entry) {
    EXTENTS.delete(entries, entry.position().key());
    LayoutCounts.add(entries, entry.extent().layout(), -1);
    if (cluster.hasFlexibleLayouts()) {
      LayoutIndex.remove(entries, entry);
    }
  }

  private static List<ManifestEntry> entriesAt(KeyValueView view, ManifestQuery.EntriesAt query) {
    return query.positions().stream()
        .flatMap(position -> entryAt(view, position).stream())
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

  /**
   * Returns the stray references, including those queued for release. A queued release may already
   * have run, and a delayed message may have taken the reference again. The queue would then never
   * release it.
   */
  private static List<ReferenceRelease> strays(KeyValueView view, ManifestQuery.Strays query) {
    Epoch fence = ClusterRecordTable.requireDeletesAllowed(view, query.incarnation()).fence();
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
