package io.onefold.coordinator.plan;

import io.onefold.core.codec.Formats;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.rpc.ProcessAddress;
import io.onefold.core.topology.ClusterRecord;
import io.onefold.core.topology.NodeLifecycle;
import io.onefold.core.topology.NodeRecord;
import io.onefold.core.topology.NodeReport;
import io.onefold.core.topology.ObservedNode;
import io.onefold.core.topology.Topology;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;

/** Builds the planner's view of a cluster with nodes 0, 1, 2 and so on. */
final class TestTopologies {
  private static final long CAPACITY = 1L << 30;

  private final Map<NodeId, ObservedNode> nodes = new LinkedHashMap<>();
  private final int replicas;

  TestTopologies(int count, int replicas) {
    this.replicas = replicas;
    IntStream.range(0, count)
        .forEach(node -> set(node, "zone " + node, NodeLifecycle.SERVING, 0.1));
  }

  static NodeId id(int node) {
    return new NodeId(node);
  }

  void set(int node, String zone, NodeLifecycle lifecycle, double fill) {
    long bytes = (long) (fill * CAPACITY);
    NodeRecord member =
        new NodeRecord(
            id(node), node, new ProcessAddress("localhost", 9000 + node), zone, false, lifecycle);
    NodeReport report =
        new NodeReport(id(node), 1, bytes, bytes, CAPACITY, false, Optional.empty());
    nodes.put(id(node), new ObservedNode(member, Optional.of(report), Duration.ZERO));
  }

  NodeLoads terrain() {
    ClusterRecord state = ClusterRecord.founded("test", replicas, Formats.NEWEST);
    return new NodeLoads(new Topology(state, nodes), nodes.keySet());
  }
}
