package io.onefold.coordinator.rebalance;

import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.ManifestEntry;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.ExtentOutline;
import io.onefold.core.topology.Topology;
import java.util.List;

/** A node's copy of an extent, with the entries that must all move for the node to be rid of it. */
record MovableCopy(ExtentOutline outline, List<ManifestEntry> entries) {
  boolean mayMove(NodeId from, NodeId to, Topology topology) {
    return entries.stream().allMatch(entry -> mayMove(entry.extent(), from, to, topology));
  }

  /**
   * Whether one replica can move so that the extent keeps its number of nodes, and at least its
   * number of zones. A sealed extent has no replica to move.
   */
  static boolean mayMove(Extent extent, NodeId from, NodeId to, Topology topology) {
    List<NodeId> nodes = extent.nodes();
    return extent.stripe().isEmpty()
        && nodes.contains(from)
        && !nodes.contains(to)
        && topology.domainsOf(nodes.stream().map(node -> node.equals(from) ? to : node).toList())
            >= topology.domainsOf(nodes);
  }
}
