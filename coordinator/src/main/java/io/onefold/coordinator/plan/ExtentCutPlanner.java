package io.onefold.coordinator.plan;

import io.onefold.coordinator.plan.PlacementModel.Site;
import io.onefold.coordinator.plan.PlacementModel.Stone;
import io.onefold.coordinator.plan.PlacementModel.Stretch;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;

/** Finds the cheapest way to lay one extent's blocks over sites, when each cut has a price. */
final class ExtentCutPlanner {
  private static final int CANDIDATES = 12;

  /** A block on more sites than this, such as one of zeros, does not speak for all of them. */
  private static final int SITES_PER_BLOCK = 8;

  private ExtentCutPlanner() {}

  /** Empty if no site will do. The extent must have been lifted. */
  static List<Stretch> cheapest(
      PlacementModel model, List<Stone> stones, Optional<Site> home, double cutPrice) {
    List<Site> sites = candidates(model, stones, home);
    if (sites.isEmpty()) {
      return List.of();
    }
    Map<Stone, Integer> repeats = new HashMap<>();
    stones.forEach(stone -> repeats.merge(stone, 1, Integer::sum));
    int length = stones.stream().mapToInt(stone -> stone.length).sum();

    // total[s] is the least price of the blocks so far with the last on site s, which it reached
    // from cameFrom[block][s].
    double[] total = new double[sites.size()];
    int[][] cameFrom = new int[stones.size()][sites.size()];
    for (int block = 0; block < stones.size(); block++) {
      Stone stone = stones.get(block);
      int best = leastOf(total);
      double afterCut = total[best] + cutPrice;
      for (int site = 0; site < sites.size(); site++) {
        cameFrom[block][site] = afterCut < total[site] ? best : site;
        total[site] =
            Math.min(total[site], afterCut)
                + model.price(stone, sites.get(site), length) / repeats.getOrDefault(stone, 1);
      }
    }
    int last = leastOf(total);
    return Double.isInfinite(total[last]) ? List.of() : traceBack(stones, sites, cameFrom, last);
  }

  private static List<Stretch> traceBack(
      List<Stone> stones, List<Site> sites, int[][] cameFrom, int last) {
    List<Stretch> layout = new ArrayList<>();
    int site = last;
    int end = stones.size();
    for (int block = stones.size() - 1; block >= 0; block--) {
      if (block == 0 || cameFrom[block][site] != site) {
        layout.add(new Stretch(stones.subList(block, end), sites.get(site)));
        site = cameFrom[block][site];
        end = block;
      }
    }
    Collections.reverse(layout);
    return layout;
  }

  /** Its own site, and those that hold most of its bytes. */
  private static List<Site> candidates(
      PlacementModel model, List<Stone> stones, Optional<Site> home) {
    Map<Integer, Long> bytes = new TreeMap<>();
    for (Stone stone : new LinkedHashSet<>(stones)) {
      for (int i = 0; i < Math.min(stone.sites.size(), SITES_PER_BLOCK); i++) {
        bytes.merge(stone.sites.keyAt(i), (long) stone.length, Long::sum);
      }
    }
    Stream<Site> others =
        bytes.entrySet().stream()
            .sorted(Map.Entry.<Integer, Long>comparingByValue().reversed())
            .map(entry -> model.site(entry.getKey()))
            .filter(Site::open)
            .limit(CANDIDATES);
    return Stream.concat(home.stream(), others).distinct().toList();
  }

  private static int leastOf(double[] prices) {
    int least = 0;
    for (int i = 1; i < prices.length; i++) {
      least = prices[i] < prices[least] ? i : least;
    }
    return least;
  }
}
