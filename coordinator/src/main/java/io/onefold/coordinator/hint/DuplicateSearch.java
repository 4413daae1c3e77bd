package io.onefold.coordinator.hint;

import static java.util.stream.Collectors.groupingBy;

import io.onefold.coordinator.context.NodeFanOut;
import io.onefold.core.admin.DedupHintKind;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.DedupNodeRequest;
import io.onefold.core.node.DedupNodeRequest.StampRange;
import io.onefold.core.node.HintKeyRange;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Collectors;

/**
 * Searches for the keys of one hint that occur on several nodes, one bounded step at a time.
 *
 * <p>Not thread-safe. A node that fails is dropped from the search.
 */
public interface DuplicateSearch {
  /** Probing one node for one key costs as much as listing this many keys. */
  int PROBE_COST = 2;

  /**
   * The result of one step.
   *
   * @param hints the number of hint keys from new extents
   * @param nodeKeys in any order; if a key is included, all nodes' occurrences of it are
   */
  record Step(long hints, List<NodeHintKey> nodeKeys) {
    public long hintsUpTo(long key) {
      return nodeKeys.stream()
          .map(NodeHintKey::hintKey)
          .filter(hintKey -> hintKey.isNew() && hintKey.key() <= key)
          .count();
    }

    /**
     * Groups the occurrences by key, in key order. Keeps the keys that are new on some node, and
     * occur on more than {@code replicas} nodes, or in a stripe set and elsewhere.
     */
    public List<List<NodeHintKey>> matches(int replicas) {
      return nodeKeys.stream()
          .collect(
              groupingBy(nodeKey -> nodeKey.hintKey().key(), TreeMap::new, Collectors.toList()))
          .values()
          .stream()
          .filter(
              match ->
                  match.size() > 1 && match.stream().anyMatch(nodeKey -> nodeKey.hintKey().isNew()))
          .filter(match -> spansPlaces(match, replicas))
          .toList();
    }

    private static boolean spansPlaces(List<NodeHintKey> match, int replicas) {
      int stripeSet = match.get(0).hintKey().stripeSet();
      return match.stream().anyMatch(nodeKey -> nodeKey.hintKey().stripeSet() != stripeSet)
          || (stripeSet == 0
              && match.size() > replicas
              && match.stream().map(NodeHintKey::node).distinct().count() > replicas);
    }
  }

  /** Returns the next step, or empty when the search is complete. */
  Optional<Step> next();

  /**
   * Discards what was read past {@code key} of the last step, so that it is read again. Returns
   * false if this search cannot do that. Moves make buffered keys stale: they name extents that are
   * gone, and omit the pieces that those were cut into.
   */
  default boolean rereadAfter(long key) {
    return false;
  }

  /** Returns what is left to search, or empty when the search is complete. */
  Optional<SearchRange> rest();

  /** Begins a search of all keys. */
  static DuplicateSearch begin(
      NodeFanOut fanOut,
      DedupHintKind hint,
      Function<NodeId, StampRange> stampRanges,
      long extents) {
    return of(
        fanOut,
        hint,
        stampRanges,
        new SearchRange(HintKeyRange.ALL, chooseProbes(fanOut, hint, stampRanges, extents)));
  }

  /**
   * Splits a search into ranges that different processes can search at once. None if nothing is
   * new.
   */
  static List<SearchRange> split(
      NodeFanOut fanOut,
      DedupHintKind hint,
      Function<NodeId, StampRange> stampRanges,
      long extents,
      int parts) {
    Optional<Map<NodeId, Long>> probes = chooseProbes(fanOut, hint, stampRanges, extents);
    if (probes.filter(Map::isEmpty).isPresent()) {
      return List.of();
    }
    // Features are the smallest prefixes of their extents, so low keys are the more common.
    List<HintKeyRange> ranges =
        hint == DedupHintKind.SIMILARITY && probes.isEmpty()
            ? HintKeyRange.split(parts, share -> share * share)
            : HintKeyRange.evenly(parts);
    return ranges.stream().map(keys -> new SearchRange(keys, probes)).toList();
  }

  /**
   * Begins or continues the search of one range. {@code stampRanges} must be limited to its keys.
   */
  static DuplicateSearch of(
      NodeFanOut fanOut,
      DedupHintKind hint,
      Function<NodeId, StampRange> stampRanges,
      SearchRange range) {
    return range.probeFrom().isPresent()
        ? new ProbingDuplicateSearch(fanOut, hint, stampRanges, range)
        : new SortMergeDuplicateSearch(fanOut, stampRanges, range.keys());
  }

  /**
   * Chooses the cheaper strategy, so that the cost is proportional to the new extents: probe every
   * node for each new key, or merge all keys of all nodes. Returns where probes begin, or empty for
   * a merge.
   */
  private static Optional<Map<NodeId, Long>> chooseProbes(
      NodeFanOut fanOut,
      DedupHintKind hint,
      Function<NodeId, StampRange> stampRanges,
      long extents) {
    long probeThreshold = extents / PROBE_COST / Math.max(1, fanOut.present().size());
    Map<NodeId, Long> newExtents =
        fanOut.ask(
            fanOut.present(),
            node ->
                new DedupNodeRequest.CountNewExtents(stampRanges.apply(node), probeThreshold + 1));
    newExtents.values().removeIf(count -> count == 0);
    if (hint != DedupHintKind.REFCOUNT
        && newExtents.values().stream().mapToLong(count -> count).sum() > probeThreshold) {
      return Optional.empty();
    }
    Map<NodeId, Long> firstStamps = new TreeMap<>();
    newExtents.keySet().forEach(node -> firstStamps.put(node, 0L));
    return Optional.of(firstStamps);
  }
}
