package io.onefold.oracle.placement;

import io.onefold.core.manifest.NodeId;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.topology.NodeDirectory;
import io.onefold.core.topology.NodeRecord;
import io.onefold.core.topology.NodeStatus;
import io.onefold.core.topology.PlacementPolicy;
import io.onefold.core.topology.Topology;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.random.RandomGenerator;

/**
 * Picks random nodes, weighted by free space, in different failure domains and, if possible, on
 * different hosts. Thread-safe. If too few nodes qualify, it refreshes the topology once before it
 * refuses.
 */
public final class RandomPlacement implements PlacementPolicy {
  private final NodeDirectory directory;
  private final RandomGenerator random;

  /** The random source must be safe for many threads. */
  public RandomPlacement(NodeDirectory directory, RandomGenerator random) {
    this.directory = directory;
    this.random = random;
  }

  @Override
  public List<NodeId> choose(List<NodeId> placed, Set<NodeId> failed) {
    return draw(directory.topology(), placed, failed)
        .orElseGet(
            () -> {
              Topology latest = directory.refresh();
              return draw(latest, placed, failed).orElseThrow(() -> tooFew(latest));
            });
  }

  private Optional<List<NodeId>> draw(Topology topology, List<NodeId> placed, Set<NodeId> failed) {
    List<NodeRecord> taken = new ArrayList<>();
    for (NodeId node : placed) {
      Optional.ofNullable(topology.nodes().get(node))
          .ifPresent(status -> taken.add(status.member()));
    }
    List<NodeId> chosen = new ArrayList<>();
    while (placed.size() + chosen.size() < topology.cluster().replicas()) {
      List<NodeStatus> apart = new ArrayList<>();
      List<NodeStatus> sameHost = new ArrayList<>();
      for (NodeStatus node : topology.nodes().values()) {
        if (node.takesWrites()
            && !failed.contains(node.id())
            && !shares(taken, node, NodeRecord::domain)) {
          (shares(taken, node, member -> member.address().host()) ? sameHost : apart).add(node);
        }
      }
      if (apart.isEmpty() && sameHost.isEmpty()) {
        return Optional.empty();
      }
      NodeRecord drawn = drawByFreeSpace(apart.isEmpty() ? sameHost : apart).member();
      taken.add(drawn);
      chosen.add(drawn.id());
    }
    return Optional.of(chosen);
  }

  private static boolean shares(
      List<NodeRecord> taken, NodeStatus node, Function<NodeRecord, String> attribute) {
    for (NodeRecord member : taken) {
      if (attribute.apply(member).equals(attribute.apply(node.member()))) {
        return true;
      }
    }
    return false;
  }

  private NodeStatus drawByFreeSpace(List<NodeStatus> nodes) {
    long point = random.nextLong(nodes.stream().mapToLong(RandomPlacement::weight).sum());
    int index = 0;
    for (; point >= weight(nodes.get(index)); index++) {
      point -= weight(nodes.get(index));
    }
    return nodes.get(index);
  }

  private static long weight(NodeStatus node) {
    return 1 + node.report().orElseThrow().freeBytes();
  }

  private static Refusal tooFew(Topology topology) {
    return topology
        .obstacleToWrites()
        .orElseGet(() -> new Refusal(RefusalReason.UNAVAILABLE, "too few nodes took the write"));
  }
}
