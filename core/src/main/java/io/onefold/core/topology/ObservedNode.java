package io.onefold.core.topology;

import io.onefold.core.admin.NodeAvailability;
import io.onefold.core.manifest.NodeId;
import java.time.Duration;
import java.util.Optional;

/**
 * A node, as this process sees it.
 *
 * @param report empty while the node is unreachable
 * @param downtime how long it has been unreachable
 */
public record ObservedNode(NodeRecord member, Optional<NodeReport> report, Duration downtime) {
  public NodeId id() {
    return member.id();
  }

  public boolean isUp() {
    return report.isPresent();
  }

  /** Whether the node is meant to hold data, whether or not it is up. */
  public boolean isServing() {
    return member.lifecycle() == NodeLifecycle.SERVING;
  }

  public boolean takesWrites() {
    return state() == NodeAvailability.UP;
  }

  public NodeAvailability state() {
    if (report.isEmpty()) {
      // A drained node is free to leave, so its absence is no fault.
      return member.lifecycle() == NodeLifecycle.DRAINED
          ? NodeAvailability.DRAINED
          : NodeAvailability.DOWN;
    }
    return switch (member.lifecycle()) {
      case DRAINING -> NodeAvailability.DRAINING;
      case DRAINED -> NodeAvailability.DRAINED;
      case SERVING, REPLACED, FORGOTTEN ->
          report.get().full() || report.get().fault().isPresent()
              ? NodeAvailability.FULL
              : NodeAvailability.UP;
    };
  }
}
