package io.onefold.coordinator.seal;

import static java.util.Comparator.comparingLong;
import static java.util.stream.Collectors.toCollection;

import io.onefold.core.block.SplitMix;
import io.onefold.core.manifest.ExtentNodeLayout;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.topology.ErasureCode;
import io.onefold.core.topology.ObservedNode;
import io.onefold.core.topology.StripeSets;
import io.onefold.core.topology.Topology;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * Decides which stripe sets a cluster has. It drops those of an earlier code, gives a set other
 * nodes in place of those that leave, and adds sets as the cluster grows. A pure function of the
 * topology.
 */
public final class StripeSetMembershipPlanner {
  /**
   * More sets level the nodes better. Fewer leave fewer combinations of lost nodes that lose data.
   */
  private static final int SETS_PER_NODE = 6;

  private static final int MAX_SETS = 1024;

  private final Topology topology;
  private final Set<NodeId> leaving;
  private final ErasureCode code;
  private final int domainLimit;
  private final Map<NodeId, Integer> memberships = new HashMap<>();

  private StripeSetMembershipPlanner(
      Topology topology, Set<NodeId> leaving, ErasureCode code, List<ExtentNodeLayout> sets) {
    this.topology = topology;
    this.leaving = leaving;
    this.code = code;
    this.domainLimit =
        CodeFit.of(code, topology.cluster().replicas(), topology, node -> stays(node.id()))
            .domainLimit();
    sets.forEach(set -> set.nodes().forEach(node -> memberships.merge(node, 1, Integer::sum)));
  }

  public static StripeSets update(StripeSets current, Topology topology, Set<NodeId> leaving) {
    Optional<ErasureCode> code = topology.cluster().redundancy().code();
    if (code.isEmpty()) {
      return new StripeSets(current.lastNumber(), List.of());
    }
    List<ExtentNodeLayout> kept =
        current.sets().stream().filter(set -> set.code().equals(code.get())).toList();
    StripeSetMembershipPlanner planner =
        new StripeSetMembershipPlanner(topology, leaving, code.get(), kept);
    List<ExtentNodeLayout> sets =
        kept.stream().map(planner::replaceLeavers).collect(toCollection(ArrayList::new));
    int number = current.lastNumber();
    while (sets.size() < planner.wantedSets()) {
      Optional<ExtentNodeLayout> added = planner.newSet(number + 1);
      if (added.isEmpty()) {
        break;
      }
      sets.add(added.get());
      number++;
    }
    return new StripeSets(number, List.copyOf(sets));
  }

  /** Nodes that are down do not count, so that sets are not added for them on the others. */
  private int wantedSets() {
    return Math.min(
        MAX_SETS, SETS_PER_NODE * topology.select(this::isCandidate).size() / code.fragments());
  }

  private boolean stays(NodeId node) {
    ObservedNode status = topology.nodes().get(node);
    return status != null && !leaving.contains(node) && status.isServing();
  }

  private boolean isCandidate(ObservedNode node) {
    return stays(node.id()) && StripeSetChooser.room(topology, node.id()) > 0;
  }

  /** A node for which there is no successor stays in its place. */
  private ExtentNodeLayout replaceLeavers(ExtentNodeLayout set) {
    List<NodeId> nodes = new ArrayList<>(set.nodes());
    for (int index = 0; index < nodes.size(); index++) {
      NodeId node = nodes.get(index);
      if (!stays(node) || inDomainOf(node, nodes) > domainLimit) {
        List<NodeId> others = nodes.stream().filter(other -> !other.equals(node)).toList();
        nodes.set(index, take(set.stripeSet(), others).orElse(node));
      }
    }
    return set.withNodes(nodes);
  }

  private Optional<ExtentNodeLayout> newSet(int number) {
    List<NodeId> nodes = new ArrayList<>();
    while (nodes.size() < code.fragments()) {
      Optional<NodeId> next = take(number, nodes);
      if (next.isEmpty()) {
        return Optional.empty();
      }
      nodes.add(next.get());
    }
    // A healthy read asks only the first nodes, so each set has another order.
    nodes.sort(comparingLong(node -> SplitMix.mix(node.bits() - number)));
    return Optional.of(new ExtentNodeLayout(number, code.dataFragments(), List.copyOf(nodes)));
  }

  /**
   * Takes the node with the fewest sets for its capacity, among those that fit beside the others.
   */
  private Optional<NodeId> take(int number, List<NodeId> others) {
    Optional<NodeId> taken =
        topology.nodes().values().stream()
            .filter(
                node ->
                    isCandidate(node)
                        && !others.contains(node.id())
                        && inDomainOf(node.id(), others) < domainLimit)
            .min(
                Comparator.<ObservedNode>comparingDouble(this::setsPerByte)
                    .thenComparingLong(node -> SplitMix.mix(node.id().bits() + number)))
            .map(ObservedNode::id);
    taken.ifPresent(node -> memberships.merge(node, 1, Integer::sum));
    return taken;
  }

  private double setsPerByte(ObservedNode node) {
    return (memberships.getOrDefault(node.id(), 0) + 1.0)
        / Math.max(1, node.report().orElseThrow().capacityBytes());
  }

  private long inDomainOf(NodeId node, List<NodeId> nodes) {
    return nodes.stream().map(topology::domain).filter(topology.domain(node)::equals).count();
  }
}
