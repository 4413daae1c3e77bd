package io.onefold.coordinator.patch;

import io.onefold.coordinator.context.ClusterContext;
import io.onefold.coordinator.context.NodeFanOut;
import io.onefold.coordinator.plan.ReplicaNodePicker;
import io.onefold.coordinator.run.ProgressAndPaceControl;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.ManifestEntry;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.DedupNodeRequest;
import io.onefold.core.topology.ObservedNode;
import io.onefold.core.topology.Topology;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * What one run's work on patches uses. Confined to the run's thread.
 *
 * @param dryRunId {@link DedupNodeRequest#REAL} unless the run is an estimate
 */
public record PatchContext(
    ClusterContext cluster,
    NodeFanOut fanOut,
    PatchExecutor executor,
    ProgressAndPaceControl supervisor,
    long dryRunId) {
  boolean isDryRun() {
    return dryRunId != DedupNodeRequest.REAL;
  }

  Catalog catalog() {
    return cluster.catalog();
  }

  /** The hidden entries of those of the extents that are bases. */
  Map<Fingerprint, ManifestEntry> bases(Collection<Fingerprint> extents) {
    return cluster.basesAmong(extents);
  }

  /** Whether all the entry's nodes take part in the run. */
  boolean isInReach(Extent entry) {
    return fanOut.present().containsAll(entry.nodes());
  }

  /**
   * The nodes for a new form of an extent: those that hold it now, as far as they can. Empty while
   * too few zones are up.
   */
  Optional<List<NodeId>> targetsFor(List<NodeId> holders) {
    Topology topology = cluster.directory().topology();
    return ReplicaNodePicker.fullSet(
        topology,
        Stream.concat(holders.stream(), fanOut.present().stream())
            .filter(fanOut.present()::contains)
            .flatMap(node -> Stream.ofNullable(topology.nodes().get(node)))
            .filter(node -> node.takesWrites() && node.report().orElseThrow().roomForMoves() > 0)
            .map(ObservedNode::id)
            .toList());
  }

  /** Makes the next run consider these copies again. A dry run leaves them. */
  void retryNextRun(Collection<ReplicaOrFragment> copies) {
    if (!isDryRun()) {
      fanOut.askInBatches(
          ReplicaOrFragment.keysByNode(copies),
          ControlRequest.MAX_ITEMS,
          DedupNodeRequest.Restamp::new);
    }
  }

  /** How many extents one batch may change: about a second's worth under the run's limit. */
  int batchSize(int most) {
    return (int) supervisor.limit().capMoves(most);
  }
}
