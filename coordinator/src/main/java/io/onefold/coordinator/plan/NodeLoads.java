package io.onefold.coordinator.plan;

import static java.util.Objects.requireNonNull;

import io.onefold.core.manifest.NodeId;
import io.onefold.core.topology.NodeReport;
import io.onefold.core.topology.ObservedNode;
import io.onefold.core.topology.Topology;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.ToLongFunction;
import java.util.stream.DoubleStream;
import java.util.stream.LongStream;

/**
 * The planner's view of each node's stored bytes and free room, with nodes numbered from 0.
 * Planning updates the loads as it goes. Not thread-safe.
 */
public final class NodeLoads {
  private final int replicas;
  private final Topology topology;
  private final StripeSetPseudoNodes places;
  private final List<NodeId> ids = new ArrayList<>();
  private final Map<NodeId, Integer> numbers = new HashMap<>();
  private final double[] capacity;
  private final long[] stored;
  private final long[] room;
  private final double meanFill;

  /** Includes only the nodes that are up and in {@code present}. */
  public NodeLoads(Topology topology, Set<NodeId> present) {
    this(topology, present, new StripeSetPseudoNodes());
  }

  /** Also includes the stripe sets of {@code places}. */
  public NodeLoads(Topology topology, Set<NodeId> present, StripeSetPseudoNodes places) {
    this.replicas = topology.cluster().replicas();
    this.topology = topology;
    this.places = places;
    ids.addAll(topology.select(node -> node.isUp() && present.contains(node.id())));
    int nodes = ids.size();
    ids.addAll(places.stripeSets().keySet());
    ids.forEach(id -> numbers.put(id, numbers.size()));
    capacity =
        ids.stream()
            .mapToDouble(id -> Math.max(1, figures(id, NodeReport::capacityBytes).sum()))
            .toArray();
    stored = ids.stream().mapToLong(id -> figures(id, NodeReport::storedBytes).sum()).toArray();
    room =
        ids.stream()
            .mapToLong(id -> figures(id, NodeReport::roomForMoves).min().orElse(0))
            .toArray();
    meanFill =
        Math.max(1, LongStream.of(stored).limit(nodes).sum())
            / DoubleStream.of(capacity).limit(nodes).sum();
  }

  private LongStream figures(NodeId place, ToLongFunction<NodeReport> figure) {
    return places.layoutOf(List.of(place)).nodes().stream()
        .flatMap(node -> status(node).report().stream())
        .mapToLong(figure);
  }

  private ObservedNode status(NodeId node) {
    return requireNonNull(topology.nodes().get(node));
  }

  boolean isStripeSet(NodeId place) {
    return places.isStripeSet(place);
  }

  /**
   * Replicas are sealed in the end, so a byte in a stripe set counts as much as a byte on a whole
   * replica set.
   */
  int weight(int node) {
    return isStripeSet(id(node)) ? replicas : 1;
  }

  int replicas() {
    return replicas;
  }

  boolean has(NodeId node) {
    return numbers.containsKey(node);
  }

  int number(NodeId node) {
    return requireNonNull(numbers.get(node));
  }

  NodeId id(int node) {
    return ids.get(node);
  }

  /** Returns the node's fill divided by the cluster's mean fill. */
  double relativeFill(int node) {
    return stored[node] / capacity[node] / meanFill;
  }

  long room(int node) {
    return room[node];
  }

  /** Records bytes that a node gains or loses. Only bytes that are sent to it reduce its room. */
  void store(int node, long bytes, boolean sent) {
    stored[node] += bytes;
    room[node] -= sent ? bytes : 0;
  }

  /**
   * Picks the first eligible nodes, one per replica, each in a different failure domain. Empty if
   * there are too few. A stripe set among them is picked alone, since a run never unseals.
   */
  Optional<List<NodeId>> pickReplicas(List<NodeId> preferred) {
    Optional<NodeId> stripeSet = preferred.stream().filter(this::isStripeSet).findFirst();
    if (stripeSet.isPresent()) {
      return Optional.of(List.of(stripeSet.get()));
    }
    return ReplicaNodePicker.fullSet(
        topology, preferred.stream().filter(this::isEligible).toList());
  }

  private boolean isEligible(NodeId id) {
    ObservedNode node = status(id);
    return node.isServing() && node.report().orElseThrow().fault().isEmpty();
  }
}
