package io.onefold.coordinator.plan;

import io.onefold.core.manifest.NodeId;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Tracks which nodes hold each block of a planning window, while the planner removes extents from
 * nodes and places them on others. Not thread-safe.
 */
final class PlacementModel {
  /**
   * The nodes that hold one extent's replicas. It is {@code eligible} if it is a valid target for
   * other extents.
   */
  record ReplicaSet(int number, int[] nodes, boolean eligible, boolean isStripeSet) {}

  /** A distinct block, and where it is used. */
  static final class Block {
    final int length;

    /** The nodes that hold the block before any move. */
    final SmallMultiset originalNodes = new SmallMultiset();

    /** How many extents use the block, per node and per replica set. */
    final SmallMultiset nodes = new SmallMultiset();

    final SmallMultiset replicaSets = new SmallMultiset();

    Block(int length) {
      this.length = length;
    }
  }

  /** Consecutive blocks of an extent that are placed on one replica set. */
  record Segment(List<Block> blocks, ReplicaSet replicaSet) {
    int length() {
      return blocks.stream().mapToInt(block -> block.length).sum();
    }
  }

  /** The bytes that nodes gain, how many of those must be sent, and the price of both. */
  record Cost(long added, long sent, double price) {}

  /** A node twice as full as the mean pays this much more for a byte. */
  private static final double LOAD_PRICE = 0.15;

  private final NodeLoads loads;
  private final double sendingPrice;
  private final List<ReplicaSet> replicaSets = new ArrayList<>();
  private final Map<Set<NodeId>, ReplicaSet> replicaSetsByNodes = new HashMap<>();
  private long added;
  private long sent;

  /**
   * {@code sendingPrice} is the price of sending a byte, relative to a price of 1 for storing it.
   */
  PlacementModel(NodeLoads loads, double sendingPrice) {
    this.loads = loads;
    this.sendingPrice = sendingPrice;
  }

  ReplicaSet replicaSet(List<NodeId> nodes) {
    return replicaSetsByNodes.computeIfAbsent(
        Set.copyOf(nodes),
        key -> {
          boolean eligible =
              loads.pickReplicas(nodes).filter(picked -> picked.size() == nodes.size()).isPresent();
          ReplicaSet replicaSet =
              new ReplicaSet(
                  replicaSets.size(),
                  nodes.stream().mapToInt(loads::number).toArray(),
                  eligible,
                  nodes.stream().allMatch(loads::isStripeSet));
          replicaSets.add(replicaSet);
          return replicaSet;
        });
  }

  ReplicaSet replicaSet(int number) {
    return replicaSets.get(number);
  }

  /** Returns the net change in stored bytes of the plan so far. */
  long added() {
    return added;
  }

  long sent() {
    return sent;
  }

  Cost place(List<Segment> layout) {
    return change(layout, 1);
  }

  void remove(List<Segment> layout) {
    change(layout, -1);
  }

  /** Returns what placing the layout would cost, and leaves the model unchanged. */
  Cost costOf(List<Segment> layout) {
    Cost cost = place(layout);
    remove(layout);
    return cost;
  }

  /**
   * Returns the price of one block on a replica set; infinite if a node that needs the block has no
   * room for the extent.
   */
  double price(Block block, ReplicaSet replicaSet, int extentLength) {
    double price = 0;
    for (int node : replicaSet.nodes()) {
      if (!block.nodes.has(node)) {
        boolean fits = block.originalNodes.has(node) || loads.room(node) >= extentLength;
        price += fits ? price(block, node) : Double.POSITIVE_INFINITY;
      }
    }
    return price;
  }

  private double price(Block block, int node) {
    double loadPenalty = LOAD_PRICE * (Math.min(loads.relativeFill(node), 3) - 1);
    return (double) block.length
        * loads.weight(node)
        * (1 + loadPenalty + (block.originalNodes.has(node) ? 0 : sendingPrice));
  }

  private Cost change(List<Segment> layout, int sign) {
    long addedBefore = added;
    long sentBefore = sent;
    double price = 0;
    for (Segment segment : layout) {
      for (Block block : new LinkedHashSet<>(segment.blocks())) {
        block.replicaSets.add(segment.replicaSet().number(), sign);
        for (int node : segment.replicaSet().nodes()) {
          if (block.nodes.add(node, sign) == (sign > 0 ? 1 : 0)) {
            boolean mustBeSent = !block.originalNodes.has(node);
            price += price(block, node);
            long bytes = (long) sign * block.length * loads.weight(node);
            added += bytes;
            sent += mustBeSent ? bytes : 0;
            loads.store(node, (long) sign * block.length, mustBeSent);
          }
        }
      }
    }
    return new Cost(added - addedBefore, sent - sentBefore, price);
  }
}
