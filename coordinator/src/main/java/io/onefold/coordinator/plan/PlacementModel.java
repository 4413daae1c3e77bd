package io.onefold.coordinator.plan;

import io.onefold.core.manifest.NodeId;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Where each block of a window is, as extents are lifted off their nodes and laid on others. */
final class PlacementModel {
  /** The nodes of one extent's replicas. It is {@code open} if it may take any extent's. */
  record Site(int number, int[] nodes, boolean open) {}

  /** A block. */
  static final class Stone {
    final int length;

    /** The nodes that have it before the plan. */
    final SmallMultiset held = new SmallMultiset();

    /** How many extents use it, for each node and for each site. */
    final SmallMultiset nodes = new SmallMultiset();

    final SmallMultiset sites = new SmallMultiset();

    Stone(int length) {
      this.length = length;
    }
  }

  /** Consecutive blocks of an extent, on one site. */
  record Stretch(List<Stone> stones, Site site) {
    int length() {
      return stones.stream().mapToInt(stone -> stone.length).sum();
    }
  }

  /** The bytes that nodes gain, the part of those that they must be sent, and the price of both. */
  record Cost(long added, long sent, double price) {}

  /** A node twice as full as the mean pays this much more for a byte. */
  private static final double LOAD_PRICE = 0.15;

  private final NodeLoads loads;
  private final double sendingPrice;
  private final List<Site> sites = new ArrayList<>();
  private final Map<Set<NodeId>, Site> sitesByNodes = new HashMap<>();
  private long added;
  private long sent;

  /** {@code sendingPrice} is what sending a byte costs, where storing one costs 1. */
  PlacementModel(NodeLoads loads, double sendingPrice) {
    this.loads = loads;
    this.sendingPrice = sendingPrice;
  }

  Site site(List<NodeId> nodes) {
    return sitesByNodes.computeIfAbsent(
        Set.copyOf(nodes),
        key -> {
          boolean open = nodes.size() == loads.replicas() && loads.pickReplicas(nodes).isPresent();
          Site site =
              new Site(sites.size(), nodes.stream().mapToInt(loads::number).toArray(), open);
          sites.add(site);
          return site;
        });
  }

  Site site(int number) {
    return sites.get(number);
  }

  /** By how much the plan so far changes the stored bytes. */
  long added() {
    return added;
  }

  long sent() {
    return sent;
  }

  Cost lay(List<Stretch> layout) {
    return change(layout, 1);
  }

  void lift(List<Stretch> layout) {
    change(layout, -1);
  }

  /** What laying it would cost. */
  Cost quote(List<Stretch> layout) {
    Cost cost = lay(layout);
    lift(layout);
    return cost;
  }

  /** The price of one block on a site, as part of an extent of that length. */
  double price(Stone stone, Site site, int extentLength) {
    double price = 0;
    for (int node : site.nodes()) {
      if (!stone.nodes.has(node)) {
        boolean fits = stone.held.has(node) || loads.room(node) >= extentLength;
        price += fits ? price(stone, node) : Double.POSITIVE_INFINITY;
      }
    }
    return price;
  }

  private double price(Stone stone, int node) {
    double crowding = LOAD_PRICE * (Math.min(loads.relativeFill(node), 3) - 1);
    return stone.length * (1 + crowding + (stone.held.has(node) ? 0 : sendingPrice));
  }

  private Cost change(List<Stretch> layout, int sign) {
    long addedBefore = added;
    long sentBefore = sent;
    double price = 0;
    for (Stretch stretch : layout) {
      for (Stone stone : new LinkedHashSet<>(stretch.stones())) {
        stone.sites.add(stretch.site().number(), sign);
        for (int node : stretch.site().nodes()) {
          if (stone.nodes.add(node, sign) == (sign > 0 ? 1 : 0)) {
            boolean travels = !stone.held.has(node);
            price += price(stone, node);
            added += (long) sign * stone.length;
            sent += travels ? (long) sign * stone.length : 0;
            loads.store(node, (long) sign * stone.length, travels);
          }
        }
      }
    }
    return new Cost(added - addedBefore, sent - sentBefore, price);
  }
}
