package io.onefold.coordinator.repair;

import static java.util.Objects.requireNonNull;

import io.onefold.coordinator.context.ClusterContext;
import io.onefold.coordinator.move.ReferenceReleaser;
import io.onefold.coordinator.reclaim.SpaceReclaimer;
import io.onefold.coordinator.reclaim.StrayReferenceCollector;
import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.topology.NodeLifecycle;
import io.onefold.core.topology.ObservedNode;
import io.onefold.core.topology.Topology;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Marks draining nodes as drained, and forgets replaced ones, once the catalog names them no more.
 * Not thread-safe.
 */
final class EmptyNodeRetirer {
  private final ClusterContext context;
  private final ReferenceReleaser releaser;
  private final StrayReferenceCollector strayCollector;

  /** For each node that is to be retired, an epoch whose uploads all know of that. */
  private final Map<NodeId, Epoch> leavingSince = new HashMap<>();

  EmptyNodeRetirer(
      ClusterContext context, ReferenceReleaser releaser, StrayReferenceCollector strayCollector) {
    this.context = context;
    this.releaser = releaser;
    this.strayCollector = strayCollector;
  }

  /**
   * An upload that began before a node's lifecycle changed may still commit a replica there. So the
   * node counts as empty only if the fence was past those uploads before its entries were counted.
   */
  void retireEmptyNodes(Topology topology, List<NodeId> leaving) {
    List<NodeId> retiring =
        topology.select(node -> leaving.contains(node.id()) && !node.isServing());
    leavingSince.keySet().retainAll(retiring);
    for (NodeId node : retiring) {
      Epoch since = leavingSince.computeIfAbsent(node, key -> topology.cluster().epoch());
      if (!topology.cluster().fence().isBefore(since) && context.countOn(List.of(node)) == 0) {
        retire(requireNonNull(topology.nodes().get(node)));
      }
    }
  }

  private void retire(ObservedNode node) {
    NodeLifecycle lifecycle = node.member().lifecycle();
    if (lifecycle == NodeLifecycle.DRAINING && node.isUp()) {
      releaser.drain();
      strayCollector.collect(false);
      SpaceReclaimer.compact(context, node.id(), true);
    }
    context
        .catalog()
        .change(
            new ClusterChange.SetNodeLifecycle(
                node.id(),
                lifecycle,
                lifecycle == NodeLifecycle.DRAINING
                    ? NodeLifecycle.DRAINED
                    : NodeLifecycle.FORGOTTEN));
  }
}
