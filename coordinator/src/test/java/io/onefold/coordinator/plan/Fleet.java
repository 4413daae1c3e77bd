package io.onefold.coordinator.plan;

import io.onefold.core.call.Address;
import io.onefold.core.codec.Formats;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.member.ClusterState;
import io.onefold.core.member.Duty;
import io.onefold.core.member.Member;
import io.onefold.core.member.NodeReport;
import io.onefold.core.member.NodeStatus;
import io.onefold.core.member.Topology;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;

/** Nodes 0, 1, 2 and so on, as a planner is told of them. */
final class Fleet {
  private static final long CAPACITY = 1L << 30;

  private final Map<NodeId, NodeStatus> nodes = new LinkedHashMap<>();
  private final int replicas;

  Fleet(int count, int replicas) {
    this.replicas = replicas;
    IntStream.range(0, count).forEach(node -> set(node, "zone " + node, Duty.SERVING, 0.1));
  }

  static NodeId id(int node) {
    return new NodeId(node);
  }

  void set(int node, String zone, Duty duty, double fill) {
    long bytes = (long) (fill * CAPACITY);
    Member member =
        new Member(id(node), node, new Address("localhost", 9000 + node), zone, false, duty);
    NodeReport report =
        new NodeReport(id(node), 1, bytes, bytes, CAPACITY, false, Optional.empty());
    nodes.put(id(node), new NodeStatus(member, Optional.of(report), Duration.ZERO));
  }

  Terrain terrain() {
    ClusterState state =
        new ClusterState("test", replicas, Epoch.ZERO, Epoch.ZERO, 0, 0, false, Formats.NEWEST);
    return new Terrain(new Topology(state, nodes), nodes.keySet());
  }
}
