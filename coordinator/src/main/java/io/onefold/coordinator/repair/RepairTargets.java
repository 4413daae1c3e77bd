package io.onefold.coordinator.repair;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.SplitMix;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.topology.NodeLifecycle;
import io.onefold.core.topology.NodeReport;
import io.onefold.core.topology.NodeStatus;
import io.onefold.core.topology.Topology;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Chooses nodes for replicas that must be made again. */
final class RepairTargets {
  private RepairTargets() {}

  /**
   * The nodes to add to {@code kept}, if there are enough. Those that are {@code preferred} come
   * first; the others are ranked by a hash, weighted by their room. It is a hash of the replicas
   * that stay, so what was deduplicated on those is deduplicated on the new node too.
   */
  static Optional<List<NodeId>> choose(
      Topology topology, Fingerprint extent, List<NodeId> kept, List<NodeId> preferred) {
    long seed = kept.isEmpty() ? extent.first() : kept.stream().mapToLong(NodeId::bits).sum();
    Stream<NodeStatus> ranked =
        topology.nodes().values().stream()
            .filter(node -> node.isUp() && node.member().lifecycle() == NodeLifecycle.SERVING)
            .filter(node -> preferred.contains(node.id()) || room(node) > 0)
            .sorted(
                Comparator.<NodeStatus, Boolean>comparing(node -> !preferred.contains(node.id()))
                    .thenComparingDouble(node -> distance(seed, node)));
    Set<String> domains =
        kept.stream().map(topology::domain).collect(Collectors.toCollection(HashSet::new));
    int wanted = topology.cluster().replicas() - kept.size();
    List<NodeId> chosen = new ArrayList<>();
    for (NodeStatus node : ranked.toList()) {
      if (chosen.size() < wanted && domains.add(node.member().domain())) {
        chosen.add(node.id());
      }
    }
    return chosen.size() == wanted ? Optional.of(chosen) : Optional.empty();
  }

  private static double distance(long seed, NodeStatus node) {
    double uniform = ((SplitMix.mix(SplitMix.mix(seed) ^ node.id().bits()) >>> 11) + 1) * 0x1p-53;
    return -Math.log(uniform) / (room(node) + 1);
  }

  private static long room(NodeStatus node) {
    return node.report().map(NodeReport::roomForMoves).orElse(0L);
  }
}
