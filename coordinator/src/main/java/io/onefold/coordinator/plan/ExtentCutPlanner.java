package io.onefold.coordinator.plan;

import io.onefold.coordinator.plan.PlacementModel.Block;
import io.onefold.coordinator.plan.PlacementModel.ReplicaSet;
import io.onefold.coordinator.plan.PlacementModel.Segment;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * Finds the cheapest assignment of one extent's blocks to replica sets, given a price for each cut,
 * by dynamic programming.
 */
final class ExtentCutPlanner {
  private static final int MAX_CANDIDATES = 12;

  /**
   * A block nominates at most this many replica sets as candidates, even if it is on more, as a
   * block of zeros may be.
   */
  private static final int MAX_CANDIDATES_PER_BLOCK = 8;

  private ExtentCutPlanner() {}

  /**
   * Returns an empty list if no replica set can take the extent. The extent must first be removed
   * from the model.
   */
  static List<Segment> cheapest(
      PlacementModel model, List<Block> blocks, Optional<ReplicaSet> current, double cutPrice) {
    List<ReplicaSet> replicaSets = candidates(model, blocks, current);
    if (replicaSets.isEmpty()) {
      return List.of();
    }
    Map<Block, Integer> repeats = new HashMap<>();
    blocks.forEach(block -> repeats.merge(block, 1, Integer::sum));
    int length = blocks.stream().mapToInt(block -> block.length).sum();

    // total[s] is the lowest price of the blocks so far if the last one is on replica set s.
    // cameFrom[block][s] is the replica set of the previous block on that path.
    double[] total = new double[replicaSets.size()];
    int[][] cameFrom = new int[blocks.size()][replicaSets.size()];
    for (int index = 0; index < blocks.size(); index++) {
      Block block = blocks.get(index);
      int best = indexOfMin(total);
      double afterCut = total[best] + cutPrice;
      for (int set = 0; set < replicaSets.size(); set++) {
        cameFrom[index][set] = afterCut < total[set] ? best : set;
        total[set] =
            Math.min(total[set], afterCut)
                + model.price(block, replicaSets.get(set), length) / repeats.getOrDefault(block, 1);
      }
    }
    int last = indexOfMin(total);
    return Double.isInfinite(total[last])
        ? List.of()
        : traceBack(blocks, replicaSets, cameFrom, last);
  }

  private static List<Segment> traceBack(
      List<Block> blocks, List<ReplicaSet> replicaSets, int[][] cameFrom, int last) {
    List<Segment> layout = new ArrayList<>();
    int set = last;
    int end = blocks.size();
    for (int index = blocks.size() - 1; index >= 0; index--) {
      if (index == 0 || cameFrom[index][set] != set) {
        layout.add(new Segment(blocks.subList(index, end), replicaSets.get(set)));
        set = cameFrom[index][set];
        end = index;
      }
    }
    Collections.reverse(layout);
    return layout;
  }

  /**
   * Returns the extent's current replica set, and those that hold most of its bytes. A sealed
   * extent stays sealed.
   */
  private static List<ReplicaSet> candidates(
      PlacementModel model, List<Block> blocks, Optional<ReplicaSet> current) {
    Map<Integer, Long> bytes = new TreeMap<>();
    for (Block block : new LinkedHashSet<>(blocks)) {
      for (int i = 0; i < Math.min(block.replicaSets.size(), MAX_CANDIDATES_PER_BLOCK); i++) {
        bytes.merge(block.replicaSets.keyAt(i), (long) block.length, Long::sum);
      }
    }
    Stream<ReplicaSet> others =
        bytes.entrySet().stream()
            .sorted(Map.Entry.<Integer, Long>comparingByValue().reversed())
            .map(entry -> model.replicaSet(entry.getKey()))
            .filter(ReplicaSet::eligible)
            .filter(
                other -> other.isStripeSet() || current.filter(ReplicaSet::isStripeSet).isEmpty())
            .limit(MAX_CANDIDATES);
    return Stream.concat(current.stream(), others).distinct().toList();
  }

  private static int indexOfMin(double[] prices) {
    int least = 0;
    for (int i = 1; i < prices.length; i++) {
      least = prices[i] < prices[least] ? i : least;
    }
    return least;
  }
}
