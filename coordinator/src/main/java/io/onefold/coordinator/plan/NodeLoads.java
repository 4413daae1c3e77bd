package io.onefold.coordinator.plan;

import static java.util.Objects.requireNonNull;

import io.onefold.core.manifest.NodeId;
import io.onefold.core.topology.NodeLifecycle;
import io.onefold.core.topology.NodeReport;
import io.onefold.core.topology.NodeStatus;
import io.onefold.core.topology.Topology;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.DoubleStream;
import java.util.stream.LongStream;

/**
 * The planner's view of each node's stored bytes and free room, with nodes numbered from 0.
 * Planning updates the loads as it goes. Not thread-safe.
 */
public final class NodeLoads {
  private final int replicas;
  private final List<NodeStatus> nodes;
  private final Map<NodeId, Integer> numbers = new HashMap<>();
  private final double[] capacity;
  private final long[] stored;
  private final long[] room;
  private final double meanFill;

  /** Includes only the nodes that are up and in {@code present}. */
  public NodeLoads(Topology topology, Set<NodeId> present) {
    replicas = topology.cluster().replicas();
    nodes =
        topology.nodes().values().stream()
            .filter(node -> node.isUp() && present.contains(node.id()))
            .toList();
    nodes.forEach(node -> numbers.put(node.id(), numbers.size()));
    List<NodeReport> reports = nodes.stream().map(node -> node.report().orElseThrow()).toList();
    capacity =
        reports.stream().mapToDouble(report -> Math.max(1, report.capacityBytes())).toArray();
    stored = reports.stream().mapToLong(NodeReport::storedBytes).toArray();
    room = reports.stream().mapToLong(NodeReport::roomForMoves).toArray();
    meanFill = Math.max(1, LongStream.of(stored).sum()) / DoubleStream.of(capacity).sum();
  }

  int replicas() {
    return replicas;
  }

  boolean has(NodeId node) {
    return numbers.containsKey(node);
  }

  int number(NodeId node) {
    return requireNonNull(numbers.get(node));
  }

  NodeId id(int node) {
    return nodes.get(node).id();
  }

  /** Returns the node's fill divided by the cluster's mean fill. */
  double relativeFill(int node) {
    return stored[node] / capacity[node] / meanFill;
  }

  long room(int node) {
    return room[node];
  }

  /** Records bytes that a node gains or loses. Only bytes that are sent to it reduce its room. */
  void store(int node, long bytes, boolean sent) {
    stored[node] += bytes;
    room[node] -= sent ? bytes : 0;
  }

  /**
   * Picks the first eligible nodes, one per replica, each in a different failure domain. Empty if
   * there are too few.
   */
  Optional<List<NodeId>> pickReplicas(List<NodeId> preferred) {
    Map<String, NodeId> picked = new LinkedHashMap<>();
    for (NodeId id : preferred) {
      NodeStatus node = nodes.get(number(id));
      boolean eligible =
          node.member().lifecycle() == NodeLifecycle.SERVING
              && node.report().orElseThrow().fault().isEmpty();
      if (eligible && picked.size() < replicas) {
        picked.putIfAbsent(node.member().domain(), id);
      }
    }
    return picked.size() == replicas ? Optional.of(List.copyOf(picked.values())) : Optional.empty();
  }
}
