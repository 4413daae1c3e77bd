package io.onefold.coordinator.repair;

import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.ManifestQuery;
import io.onefold.core.catalog.ManifestQuery.LayoutCount;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.topology.ClusterRecord;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * Lists the layouts that may need repair. While nothing is wrong it costs two small queries,
 * however much the cluster holds. Thread-safe. It needs format 2.
 */
final class RepairCandidateScanner {
  /** What decides whether a layout of replicas is irregular. */
  private record Criteria(
      long incarnation,
      long membersVersion,
      Optional<Epoch> redundancyChanged,
      List<NodeId> nodes) {}

  /**
   * A scan that found no layout of replicas. That holds until the catalog's version of them
   * changes.
   */
  private record EmptyScan(Criteria criteria, long version) {}

  private final Catalog catalog;
  private volatile Optional<EmptyScan> lastEmptyScan = Optional.empty();

  RepairCandidateScanner(Catalog catalog) {
    this.catalog = catalog;
  }

  /**
   * Returns all sealed layouts, and those of replicas that are irregular or have any of the nodes.
   */
  List<LayoutCount> list(ClusterRecord cluster, List<NodeId> nodes) {
    Criteria criteria =
        new Criteria(
            cluster.epoch().incarnation(),
            cluster.membersVersion(),
            cluster.redundancyChanged(),
            nodes);
    // A regular layout can gain a node that is down or leaving without a new version.
    Optional<Long> emptyAt =
        lastEmptyScan
            .filter(scan -> nodes.isEmpty() && scan.criteria().equals(criteria))
            .map(EmptyScan::version);
    ManifestQuery.LayoutPage page =
        catalog.query(new ManifestQuery.IrregularLayouts(nodes, new byte[0], emptyAt));
    long version = page.version();
    List<LayoutCount> layouts = new ArrayList<>(page.layouts());
    while (page.next().isPresent()) {
      page =
          catalog.query(
              new ManifestQuery.IrregularLayouts(nodes, page.next().get(), Optional.empty()));
      layouts.addAll(page.layouts());
    }
    lastEmptyScan =
        layouts.isEmpty() ? Optional.of(new EmptyScan(criteria, version)) : Optional.empty();
    layouts.addAll(catalog.query(new ManifestQuery.SealedLayouts()));
    return layouts;
  }
}
