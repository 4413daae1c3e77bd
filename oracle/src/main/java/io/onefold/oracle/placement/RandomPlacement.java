package io.onefold.oracle.placement;

import static java.util.stream.Collectors.counting;
import static java.util.stream.Collectors.groupingBy;

import io.onefold.core.manifest.NodeId;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.topology.NodeRecord;
import io.onefold.core.topology.ObservedNode;
import io.onefold.core.topology.PlacementPolicy;
import io.onefold.core.topology.Topology;
import io.onefold.core.topology.TopologyProvider;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.random.RandomGenerator;

/**
 * Picks random nodes, weighted by free space, in different failure domains and, if possible, on
 * different hosts. With too few domains it takes all that there are, and then more nodes in them,
 * as long as it has the cluster's {@code minZones}. Thread-safe. It refreshes the topology once
 * before it refuses.
 */
public final class RandomPlacement implements PlacementPolicy {
  /** Once this many of a process's nodes have failed one write, its other nodes are tried last. */
  private static final int FAILURES_OF_A_DEAD_PROCESS = 3;

  private final TopologyProvider directory;
  private final RandomGenerator random;

  /** The random source must be safe for many threads. */
  public RandomPlacement(TopologyProvider directory, RandomGenerator random) {
    this.directory = directory;
    this.random = random;
  }

  @Override
  public List<NodeId> choose(List<NodeId> placed, Set<NodeId> failed) {
    return require(topology -> choose(topology, placed, failed));
  }

  @Override
  public List<NodeId> choosePreferring(List<NodeId> preferred) {
    return require(
        topology ->
            draw(topology, List.of(), node -> true, topology.cluster().minZones(), preferred));
  }

  private List<NodeId> require(Function<Topology, Optional<List<NodeId>>> choice) {
    return choice
        .apply(directory.topology())
        .orElseGet(
            () -> {
              Topology latest = directory.refresh();
              return choice.apply(latest).orElseThrow(() -> tooFew(latest));
            });
  }

  /** Often a node's whole process has failed, so nodes of other processes are tried first. */
  private Optional<List<NodeId>> choose(
      Topology topology, List<NodeId> placed, Set<NodeId> failed) {
    int replicas = topology.cluster().replicas();
    if (failed.isEmpty()) {
      return draw(topology, placed, node -> true, topology.cluster().minZones());
    }
    Map<Long, Long> failures =
        topology.nodes().values().stream()
            .filter(node -> failed.contains(node.id()))
            .collect(groupingBy(node -> node.member().process(), counting()));
    Predicate<NodeRecord> untried = node -> !failed.contains(node.id());
    Predicate<NodeRecord> likely =
        untried.and(
            node ->
                node.alone()
                    || failures.getOrDefault(node.process(), 0L) < FAILURES_OF_A_DEAD_PROCESS);
    return draw(topology, placed, node -> !failures.containsKey(node.process()), replicas)
        .or(() -> draw(topology, placed, likely, topology.cluster().minZones()))
        .or(() -> draw(topology, placed, untried, topology.cluster().minZones()));
  }

  private Optional<List<NodeId>> draw(
      Topology topology, List<NodeId> placed, Predicate<NodeRecord> allowed, int minZones) {
    return draw(topology, placed, allowed, minZones, List.of());
  }

  private Optional<List<NodeId>> draw(
      Topology topology,
      List<NodeId> placed,
      Predicate<NodeRecord> allowed,
      int minZones,
      List<NodeId> preferred) {
    List<NodeRecord> taken = new ArrayList<>();
    for (NodeId node : placed) {
      Optional.ofNullable(topology.nodes().get(node))
          .ifPresent(status -> taken.add(status.member()));
    }
    List<NodeId> chosen = new ArrayList<>();
    while (placed.size() + chosen.size() < topology.cluster().replicas()) {
      List<ObservedNode> apart = new ArrayList<>();
      List<ObservedNode> sameHost = new ArrayList<>();
      List<ObservedNode> sameDomain = new ArrayList<>();
      for (ObservedNode node : topology.nodes().values()) {
        if (!node.takesWrites() || !allowed.test(node.member()) || taken.contains(node.member())) {
          continue;
        }
        if (shares(taken, node, NodeRecord::domain)) {
          sameDomain.add(node);
        } else {
          (shares(taken, node, member -> member.address().host()) ? sameHost : apart).add(node);
        }
      }
      List<ObservedNode> best = apart.isEmpty() ? sameHost : apart;
      if (best.isEmpty() && taken.stream().map(NodeRecord::domain).distinct().count() < minZones) {
        return Optional.empty();
      } else if (best.isEmpty() && sameDomain.isEmpty()) {
        break;
      }
      NodeRecord drawn = pick(best.isEmpty() ? sameDomain : best, preferred).member();
      taken.add(drawn);
      chosen.add(drawn.id());
    }
    return Optional.of(chosen);
  }

  private static boolean shares(
      List<NodeRecord> taken, ObservedNode node, Function<NodeRecord, String> attribute) {
    for (NodeRecord member : taken) {
      if (attribute.apply(member).equals(attribute.apply(node.member()))) {
        return true;
      }
    }
    return false;
  }

  private ObservedNode pick(List<ObservedNode> nodes, List<NodeId> preferred) {
    for (NodeId wanted : preferred) {
      for (ObservedNode node : nodes) {
        if (node.id().equals(wanted)) {
          return node;
        }
      }
    }
    return drawByFreeSpace(nodes);
  }

  private ObservedNode drawByFreeSpace(List<ObservedNode> nodes) {
    long point = random.nextLong(nodes.stream().mapToLong(RandomPlacement::weight).sum());
    int index = 0;
    for (; point >= weight(nodes.get(index)); index++) {
      point -= weight(nodes.get(index));
    }
    return nodes.get(index);
  }

  private static long weight(ObservedNode node) {
    return 1 + node.report().orElseThrow().freeBytes();
  }

  private static Refusal tooFew(Topology topology) {
    return topology
        .writeRefusal()
        .orElseGet(() -> new Refusal(RefusalReason.UNAVAILABLE, "too few nodes took the write"));
  }
}
