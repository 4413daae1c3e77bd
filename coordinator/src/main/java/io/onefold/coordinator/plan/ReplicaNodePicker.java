package io.onefold.coordinator.plan;

import io.onefold.core.manifest.NodeId;
import io.onefold.core.topology.Topology;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Picks nodes for an extent's replicas in different failure domains. The caller decides which nodes
 * are eligible, and in which order.
 */
public final class ReplicaNodePicker {
  private ReplicaNodePicker() {}

  /** Returns the first node of each domain, up to the cluster's number of replicas. */
  public static List<NodeId> onePerDomain(Topology topology, List<NodeId> preferred) {
    Map<String, NodeId> byDomain = new LinkedHashMap<>();
    preferred.forEach(node -> byDomain.putIfAbsent(topology.domain(node), node));
    return byDomain.values().stream().limit(topology.cluster().replicas()).toList();
  }

  /** As {@link #onePerDomain}, but empty if there are fewer domains than replicas. */
  public static Optional<List<NodeId>> fullSet(Topology topology, List<NodeId> preferred) {
    return Optional.of(onePerDomain(topology, preferred))
        .filter(picked -> picked.size() == topology.cluster().replicas());
  }
}
