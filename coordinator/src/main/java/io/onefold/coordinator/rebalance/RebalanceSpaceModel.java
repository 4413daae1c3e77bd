package io.onefold.coordinator.rebalance;

import static java.util.Comparator.comparingDouble;
import static java.util.Objects.requireNonNull;

import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.topology.NodeReport;
import io.onefold.core.topology.Topology;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.ToDoubleFunction;

/**
 * The stored bytes that each node has and should have. A node's target is its share by capacity, as
 * far as zones allow: no zone can hold more than one replica of everything. Planning updates the
 * figures as it goes. Not thread-safe.
 */
public final class RebalanceSpaceModel {
  /** The nodes are level if each is within this share of its target. */
  private static final double TOLERANCE = 0.10;

  /**
   * Moves aim well inside the tolerance, so that a little drift does not call for the next
   * rebalance.
   */
  private static final double AIM = 0.03;

  /**
   * A move may use this share of the gap between two nodes. Below 1, every move narrows it, so
   * nothing moves back and forth.
   */
  private static final double MAX_SHARE_OF_GAP = 0.9;

  private static final class Fill {
    final NodeId node;
    final double capacity;
    final boolean available;
    long stored;
    long room;
    double target;

    Fill(NodeReport report, boolean available) {
      this.node = report.id();
      this.capacity = (double) Math.max(1, report.capacityBytes());
      this.available = available;
      this.stored = report.storedBytes();
      this.room = report.roomForMoves();
    }

    double excess() {
      return stored - target;
    }

    double relativeExcess() {
      return excess() / Math.max(1, target);
    }
  }

  private final Topology topology;
  private final Map<NodeId, Fill> fills = new LinkedHashMap<>();

  /**
   * Levels the nodes of these reports. One that is not {@code available} keeps its share, but
   * neither gives nor takes.
   */
  RebalanceSpaceModel(Topology topology, Collection<NodeReport> reports, Set<NodeId> available) {
    this.topology = topology;
    Map<String, List<Fill>> zones = new LinkedHashMap<>();
    for (NodeReport report : reports) {
      Fill fill = new Fill(report, available.contains(report.id()));
      fills.put(fill.node, fill);
      zones.computeIfAbsent(topology.domain(fill.node), zone -> new ArrayList<>()).add(fill);
    }
    setTargets(zones.values(), topology.cluster().replicas());
  }

  /** The topology in which these figures were taken. */
  public Topology topology() {
    return topology;
  }

  /** The nodes above their targets, fullest first. */
  public List<NodeId> sources() {
    return ranked(fill -> -fill.relativeExcess());
  }

  /** The nodes below their targets, emptiest first. */
  public List<NodeId> targets() {
    return ranked(Fill::relativeExcess);
  }

  /** The bytes that should move from one node to another; 0 if none should. */
  public long wanted(NodeId from, NodeId to) {
    return bytesToMove(fill(from), fill(to), 0);
  }

  /**
   * As {@link #wanted}, with room to overshoot by an extent, for data that comes in large pieces.
   */
  public long allowance(NodeId from, NodeId to) {
    return bytesToMove(fill(from), fill(to), Extent.MAX_BYTES);
  }

  /** Whether moving that many bytes in one piece leaves the two nodes closer together. */
  public boolean narrowsGap(NodeId from, NodeId to, long bytes) {
    return wanted(from, to) > 0
        && bytes <= fill(to).room
        && bytes <= MAX_SHARE_OF_GAP * (fill(from).excess() - fill(to).excess());
  }

  /** Whether the node should give anything to any other. */
  public boolean shouldGive(NodeId source) {
    return fills.containsKey(source)
        && targets().stream().anyMatch(target -> allowance(source, target) > 0);
  }

  /** Records a planned move. */
  public void move(NodeId from, long freed, NodeId to, long added) {
    fill(from).stored -= freed;
    fill(to).stored += added;
    fill(to).room -= added;
  }

  long storedBytes() {
    return storedOn(fills.values());
  }

  /** The bytes that must move for every node to meet its target. */
  long excessBytes() {
    return (long) fills.values().stream().mapToDouble(fill -> Math.max(0, fill.excess())).sum();
  }

  /** The largest distance of a node from its target, as a share of that target. */
  double imbalance() {
    return fills.values().stream()
        .mapToDouble(fill -> Math.abs(fill.relativeExcess()))
        .max()
        .orElse(0);
  }

  boolean isLevel() {
    return imbalance() <= TOLERANCE;
  }

  private static long bytesToMove(Fill source, Fill target, long minOvershoot) {
    double excess = source.excess();
    double deficit = -target.excess();
    if (excess <= 0
        || deficit <= 0
        || (source.relativeExcess() <= AIM && -target.relativeExcess() <= AIM)) {
      return 0;
    }
    double overshoot =
        Math.max((double) minOvershoot, AIM * Math.min(source.target, target.target));
    double bytes =
        Math.min(Math.min(excess, deficit) + overshoot, MAX_SHARE_OF_GAP * (excess + deficit));
    return Math.max(0, Math.min((long) bytes, target.room));
  }

  private Fill fill(NodeId node) {
    return requireNonNull(fills.get(node));
  }

  private List<NodeId> ranked(ToDoubleFunction<Fill> rank) {
    return fills.values().stream()
        .filter(fill -> fill.available && rank.applyAsDouble(fill) < 0)
        .sorted(comparingDouble(rank))
        .map(fill -> fill.node)
        .toList();
  }

  /**
   * With no more zones than replicas, every extent needs every zone, so each zone keeps what it
   * has.
   */
  private static void setTargets(Collection<List<Fill>> zones, int replicas) {
    double bytesLeft = (double) zones.stream().mapToLong(RebalanceSpaceModel::storedOn).sum();
    double capacityLeft = zones.stream().mapToDouble(RebalanceSpaceModel::capacityOf).sum();
    double oneReplica = bytesLeft / replicas;
    // Largest first, so that what a zone cannot take is shared by the smaller ones.
    for (List<Fill> zone :
        zones.stream().sorted(comparingDouble(each -> -capacityOf(each))).toList()) {
      double capacity = capacityOf(zone);
      double share =
          zones.size() <= replicas
              ? storedOn(zone)
              : Math.min(oneReplica, bytesLeft * capacity / capacityLeft);
      zone.forEach(fill -> fill.target = share * fill.capacity / capacity);
      bytesLeft -= share;
      capacityLeft -= capacity;
    }
  }

  private static long storedOn(Collection<Fill> nodes) {
    return nodes.stream().mapToLong(fill -> fill.stored).sum();
  }

  private static double capacityOf(Collection<Fill> nodes) {
    return nodes.stream().mapToDouble(fill -> fill.capacity).sum();
  }
}
