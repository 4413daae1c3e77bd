package io.onefold.coordinator.repair;

import io.onefold.core.manifest.NodeId;
import io.onefold.core.topology.ObservedNode;
import io.onefold.core.topology.Redundancy;
import io.onefold.core.topology.Topology;
import java.time.Duration;
import java.util.List;

/**
 * Everything about a topology that a repair plan depends on. When it changes, the plan is made
 * again.
 *
 * @param leaving the nodes that drain, were replaced, or have been down for too long
 */
record RepairPlanInputs(
    Redundancy redundancy,
    int format,
    List<NodeId> up,
    List<NodeId> writable,
    List<NodeId> leaving,
    boolean deletesHeld) {
  static RepairPlanInputs of(Topology topology, Duration repairAfter) {
    return new RepairPlanInputs(
        topology.cluster().redundancy(),
        topology.cluster().format(),
        topology.up(),
        topology.select(ObservedNode::takesWrites),
        topology.select(node -> isLeaving(node, repairAfter)),
        topology.cluster().deletesHeld());
  }

  private static boolean isLeaving(ObservedNode node, Duration repairAfter) {
    return switch (node.member().lifecycle()) {
      case DRAINING, REPLACED, FORGOTTEN -> true;
      case SERVING, DRAINED -> !node.isUp() && node.downtime().compareTo(repairAfter) >= 0;
    };
  }
}
