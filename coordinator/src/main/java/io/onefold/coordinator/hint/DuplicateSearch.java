package io.onefold.coordinator.hint;

import static java.util.stream.Collectors.groupingBy;

import io.onefold.coordinator.context.NodeFanOut;
import io.onefold.core.admin.DedupHint;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.HintRequest;
import io.onefold.core.node.HintRequest.StampRange;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Collectors;

/** One hint's search for keys that several nodes have. */
public interface DuplicateSearch {
  /** How many marks of a survey cost as much as asking one node for one key. */
  int PROBE_COST = 2;

  /**
   * What a step of the search found.
   *
   * @param hints the marks that were new
   * @param sightings in any order; for each key among them, those of all nodes
   */
  record Step(long hints, List<NodeHintKey> sightings) {
    public long hintsUpTo(long key) {
      return sightings.stream()
          .map(NodeHintKey::mark)
          .filter(mark -> mark.fresh() && mark.key() <= key)
          .count();
    }

    /** In order, the keys that are new somewhere, and on more nodes than one extent's replicas. */
    public List<List<NodeHintKey>> matches(int replicas) {
      return sightings.stream()
          .collect(groupingBy(sighting -> sighting.mark().key(), TreeMap::new, Collectors.toList()))
          .values()
          .stream()
          .filter(
              match ->
                  match.size() > replicas
                      && match.stream().anyMatch(sighting -> sighting.mark().fresh()))
          .filter(match -> match.stream().map(NodeHintKey::node).distinct().count() > replicas)
          .toList();
    }
  }

  /** Empty at the end. */
  Optional<Step> next();

  /**
   * Forgets what has been read past a key of the last step, to read it again, and answers whether
   * it could. Moves outdate marks: they name extents that have gone, and miss the pieces of those.
   */
  default boolean rereadAfter(long key) {
    return false;
  }

  /**
   * Takes the cheaper way, so that the cost follows what is new: to ask every node for each new
   * key, or to merge all that the nodes hold.
   */
  static DuplicateSearch begin(
      NodeFanOut fanOut, DedupHint hint, Function<NodeId, StampRange> spans, long extents) {
    long worthProbing = extents / PROBE_COST / Math.max(1, fanOut.present().size());
    Map<NodeId, Long> news =
        fanOut.ask(
            fanOut.present(),
            node -> new HintRequest.CountNewExtents(spans.apply(node), worthProbing + 1));
    news.values().removeIf(count -> count == 0);
    return hint == DedupHint.REFCOUNT
            || news.values().stream().mapToLong(count -> count).sum() <= worthProbing
        ? new ProbeSearch(fanOut, hint, spans, news.keySet())
        : new MergeSearch(fanOut, spans);
  }
}
