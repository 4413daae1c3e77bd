package io.onefold.systemtest.simulation;

import static java.util.stream.Collectors.toMap;

import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.ClusterQuery;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.topology.ClusterRecord;
import io.onefold.core.topology.NodeRecord;
import io.onefold.core.topology.NodeReport;
import io.onefold.core.topology.ObservedNode;
import io.onefold.core.topology.Topology;
import io.onefold.core.topology.TopologyProvider;
import java.time.Duration;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A process's view of the nodes, as of its last refresh or heartbeat. */
final class SimulatedDirectory implements TopologyProvider {
  private final SimulatedCluster cluster;
  private final Catalog catalog;
  private final Map<NodeId, Long> upAtMillis = new HashMap<>();
  private @Nullable Topology topology;

  SimulatedDirectory(SimulatedCluster cluster, Catalog catalog) {
    this.cluster = cluster;
    this.catalog = catalog;
  }

  @Override
  public Topology topology() {
    if (topology == null) {
      throw new Refusal(RefusalReason.UNAVAILABLE, "this process has not reached the catalog yet");
    }
    return topology;
  }

  @Override
  public Topology refresh() {
    update(catalog.query(new ClusterQuery.State()).orElseThrow());
    return topology();
  }

  void update(ClusterRecord state) {
    Map<NodeId, NodeReport> reports =
        cluster.hosts.stream()
            .flatMap(host -> host.process().reports().stream())
            .collect(toMap(NodeReport::id, report -> report));
    long now = cluster.scheduler.nowMillis();
    Map<NodeId, ObservedNode> nodes = new LinkedHashMap<>();
    for (NodeRecord member : cluster.query(new ClusterQuery.Members())) {
      Optional<NodeReport> report = Optional.ofNullable(reports.get(member.id()));
      long upAt =
          upAtMillis.merge(
              member.id(), now, (last, present) -> report.isPresent() ? present : last);
      nodes.put(member.id(), new ObservedNode(member, report, Duration.ofMillis(now - upAt)));
    }
    if (topology == null || !state.epoch().isBefore(topology.cluster().epoch())) {
      topology = new Topology(state, nodes);
    }
  }
}
