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

/** The nodes as a planner sees them, numbered from 0. A plan changes their loads as it is made. */
public final class NodeLoads {
  private final int replicas;
  private final List<NodeStatus> nodes;
  private final Map<NodeId, Integer> numbers = new HashMap<>();
  private final double[] capacity;
  private final long[] stored;
  private final long[] room;
  private final double meanFill;

  /** Of the nodes that are up and take part. */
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

  /** 1 for a node that is as full as the cluster. */
  double relativeFill(int node) {
    return stored[node] / capacity[node] / meanFill;
  }

  long room(int node) {
    return room[node];
  }

  /** Counts bytes that a node gains or loses; only those that it is sent take up room. */
  void store(int node, long bytes, boolean sent) {
    stored[node] += bytes;
    room[node] -= sent ? bytes : 0;
  }

  /** The first of these nodes that can hold all replicas of an extent, each in its own domain. */
  Optional<List<NodeId>> pickReplicas(List<NodeId> preferred) {
    Map<String, NodeId> picked = new LinkedHashMap<>();
    for (NodeId id : preferred) {
      NodeStatus node = nodes.get(number(id));
      boolean willing =
          node.member().lifecycle() == NodeLifecycle.SERVING
              && node.report().orElseThrow().fault().isEmpty();
      if (willing && picked.size() < replicas) {
        picked.putIfAbsent(node.member().domain(), id);
      }
    }
    return picked.size() == replicas ? Optional.of(List.copyOf(picked.values())) : Optional.empty();
  }
}
