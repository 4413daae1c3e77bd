package io.onefold.coordinator.range;

import static java.util.Comparator.comparingLong;
import static java.util.Objects.requireNonNull;

import io.onefold.coordinator.hint.FoundExtent;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/**
 * Divides extents into groups that can be planned at the same time. Each extent is in one group, so
 * no two planners move it, and extents that share features are in the same group as far as its size
 * allows. Where it does not, the pairs that share least are parted. It does no I/O.
 */
final class RelatedExtentPartitioner {
  /** Groups for each worker. One that is done early takes another. */
  private static final int GROUPS_PER_WORKER = 2;

  /** Related extents that weigh less than this take too little time to be worth parting. */
  private static final long MIN_WEIGHT_TO_PART = 10_000;

  /**
   * Up to this many related extents stay together even if they exceed a worker's share. They may be
   * versions of one extent, and each part would keep a copy or a base of its own.
   */
  private static final int MAX_FAMILY_EXTENTS = 300;

  /** Extents that go to one planner, and their weight. */
  private static final class Group {
    final List<FoundExtent> extents = new ArrayList<>();
    long weight;
  }

  private final List<FoundExtent> extents;

  /** A union-find forest over the indexes of the extents, with each root's weight and size. */
  private final int[] parents;

  private final long[] weights;
  private final int[] sizes;

  private RelatedExtentPartitioner(List<FoundExtent> extents) {
    this.extents = extents;
    parents = IntStream.range(0, extents.size()).toArray();
    sizes = extents.stream().mapToInt(extent -> 1).toArray();
    weights =
        extents.stream().mapToLong(extent -> extent.weight() * extent.holders().size()).toArray();
  }

  /**
   * Returns the groups, heaviest first. Only a single extent may weigh more than {@code maxWeight}.
   */
  static List<List<FoundExtent>> group(List<FoundExtent> found, int workers, long maxWeight) {
    Map<Long, FoundExtent> byPrefix = new LinkedHashMap<>();
    found.forEach(extent -> byPrefix.merge(extent.prefix(), extent, FoundExtent::plus));
    RelatedExtentPartitioner grouper = new RelatedExtentPartitioner(List.copyOf(byPrefix.values()));
    long share = LongStream.of(grouper.weights).sum() / workers + 1;
    grouper.join(Math.max(share, MIN_WEIGHT_TO_PART), maxWeight);
    return grouper.pack(Math.min(maxWeight, share / GROUPS_PER_WORKER + 1));
  }

  private void join(long share, long maxWeight) {
    for (long pair : pairsByStrength()) {
      int first = root((int) (pair / extents.size()));
      int second = root((int) (pair % extents.size()));
      long weight = weights[first] + weights[second];
      int size = sizes[first] + sizes[second];
      if (first != second
          && weight <= maxWeight
          && (weight <= share || size <= MAX_FAMILY_EXTENTS)) {
        parents[second] = first;
        weights[first] = weight;
        sizes[first] = size;
      }
    }
  }

  /**
   * Pairs each extent with the last one before it that has the same feature. Those that share most
   * come first.
   */
  private List<Long> pairsByStrength() {
    Map<Long, Integer> lastWithFeature = new HashMap<>();
    Map<Long, Integer> shared = new LinkedHashMap<>();
    for (int index = 0; index < extents.size(); index++) {
      for (List<Long> features :
          List.of(extents.get(index).features(), extents.get(index).sketch())) {
        for (Long feature : features) {
          Integer earlier = lastWithFeature.put(feature, index);
          if (earlier != null) {
            shared.merge((long) earlier * extents.size() + index, 1, Integer::sum);
          }
        }
      }
    }
    return shared.entrySet().stream()
        .sorted(Map.Entry.<Long, Integer>comparingByValue().reversed())
        .map(Map.Entry::getKey)
        .toList();
  }

  private int root(int index) {
    int at = index;
    while (parents[at] != at) {
      parents[at] = parents[parents[at]];
      at = parents[at];
    }
    return at;
  }

  /** Puts the sets of joined extents, heaviest first, into the lightest group that has room. */
  private List<List<FoundExtent>> pack(long groupWeight) {
    Map<Integer, List<FoundExtent>> sets = new LinkedHashMap<>();
    for (int index = 0; index < extents.size(); index++) {
      sets.computeIfAbsent(root(index), key -> new ArrayList<>()).add(extents.get(index));
    }
    Comparator<Group> byWeight = comparingLong(group -> group.weight);
    Queue<Group> groups = new PriorityQueue<>(byWeight);
    for (int root : sets.keySet().stream().sorted(comparingLong(set -> -weights[set])).toList()) {
      boolean fits = !groups.isEmpty() && groups.element().weight + weights[root] <= groupWeight;
      Group group = fits ? groups.remove() : new Group();
      group.extents.addAll(requireNonNull(sets.get(root)));
      group.weight += weights[root];
      groups.add(group);
    }
    return groups.stream().sorted(byWeight.reversed()).map(group -> group.extents).toList();
  }
}
