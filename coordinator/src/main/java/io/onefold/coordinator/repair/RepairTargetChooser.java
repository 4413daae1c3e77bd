package io.onefold.coordinator.repair;

import static java.util.Comparator.comparingDouble;

import io.onefold.coordinator.context.Rendezvous;
import io.onefold.coordinator.plan.ReplicaNodePicker;
import io.onefold.core.manifest.ExtentNodeLayout;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.topology.NodeReport;
import io.onefold.core.topology.ObservedNode;
import io.onefold.core.topology.Topology;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** Chooses the nodes that an extent's replicas should be on. */
final class RepairTargetChooser {
  private RepairTargetChooser() {}

  /**
   * Returns up to the cluster's number of replicas, in as many domains as possible. It prefers the
   * nodes that are {@code staying}, then the {@code candidates}, and keeps a {@code leaving} node
   * only where nothing can take its place. Each list is in order of preference.
   */
  static ExtentNodeLayout choose(
      Topology topology, List<NodeId> staying, List<NodeId> candidates, List<NodeId> leaving) {
    List<NodeId> inOrder =
        Stream.of(staying, candidates, leaving).flatMap(List::stream).distinct().toList();
    Set<NodeId> chosen = new LinkedHashSet<>(ReplicaNodePicker.onePerDomain(topology, inOrder));
    chosen.addAll(inOrder);
    return ExtentNodeLayout.ofReplicas(
        chosen.stream().limit(topology.cluster().replicas()).toList());
  }

  /** The nodes that can take new replicas. */
  static Stream<ObservedNode> candidates(Topology topology) {
    return topology.nodes().values().stream().filter(node -> node.takesWrites() && room(node) > 0);
  }

  /** The candidates, ranked by a hash and weighted by their room. Equal seeds give equal ranks. */
  static List<NodeId> candidatesByHash(Topology topology, long seed) {
    return candidates(topology)
        .sorted(
            comparingDouble(
                node -> Rendezvous.distance(seed, node.id().bits(), (double) room(node))))
        .map(ObservedNode::id)
        .toList();
  }

  private static long room(ObservedNode node) {
    return node.report().map(NodeReport::roomForMoves).orElse(0L);
  }
}
