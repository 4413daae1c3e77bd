package io.onefold.coordinator.seal;

import static java.util.Comparator.comparingDouble;
import static java.util.stream.Collectors.counting;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toSet;

import io.onefold.coordinator.context.Rendezvous;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.ExtentNodeLayout;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.topology.NodeLifecycle;
import io.onefold.core.topology.NodeRecord;
import io.onefold.core.topology.NodeReport;
import io.onefold.core.topology.ObservedNode;
import io.onefold.core.topology.StripeSets;
import io.onefold.core.topology.Topology;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * Chooses the stripe set for the extents of a layout. All of them get the same set, so what was
 * deduplicated within the layout stays so. Only sets whose nodes all take writes are chosen,
 * weighted by their room. Immutable.
 */
public final class StripeSetChooser {
  private final Map<ExtentNodeLayout, Double> weights = new LinkedHashMap<>();

  public StripeSetChooser(StripeSets stripeSets, Topology topology) {
    List<ExtentNodeLayout> sets =
        stripeSets.sets().stream()
            .filter(set -> topology.cluster().redundancy().hasCode(set.code()))
            .toList();
    Map<NodeId, Long> memberships =
        sets.stream()
            .flatMap(set -> set.nodes().stream())
            .collect(groupingBy(node -> node, counting()));
    for (ExtentNodeLayout set : sets) {
      double weight =
          set.nodes().stream()
              .mapToDouble(
                  node -> (double) room(topology, node) / memberships.getOrDefault(node, 1L))
              .min()
              .orElse(0);
      if (weight > 0) {
        weights.put(set, weight);
      }
    }
  }

  /**
   * A zone whose serving nodes are all down. Sealing waits for it, or for its nodes to be drained.
   */
  public static Optional<String> downZone(Topology topology) {
    Set<String> up = topology.up().stream().map(topology::domain).collect(toSet());
    return topology.nodes().values().stream()
        .map(ObservedNode::member)
        .filter(node -> node.lifecycle() == NodeLifecycle.SERVING)
        .map(NodeRecord::domain)
        .filter(domain -> !up.contains(domain))
        .findFirst();
  }

  public boolean hasSets() {
    return !weights.isEmpty();
  }

  public Optional<ExtentNodeLayout> choose(ExtentNodeLayout from) {
    long seed =
        from.isSealed() ? from.stripeSet() : from.nodes().stream().mapToLong(NodeId::bits).sum();
    return weights.entrySet().stream()
        .min(
            comparingDouble(
                set -> Rendezvous.distance(seed, set.getKey().stripeSet(), set.getValue())))
        .map(Map.Entry::getKey);
  }

  /** What moves may still add to a node; 0 if it takes no writes, or not even one extent. */
  public static long room(Topology topology, NodeId node) {
    return Optional.ofNullable(topology.nodes().get(node))
        .filter(ObservedNode::takesWrites)
        .flatMap(ObservedNode::report)
        .map(NodeReport::roomForMoves)
        .filter(room -> room >= Extent.MAX_BYTES)
        .orElse(0L);
  }
}
