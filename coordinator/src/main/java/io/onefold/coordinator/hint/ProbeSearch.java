package io.onefold.coordinator.hint;

import static java.util.Objects.requireNonNull;

import io.onefold.coordinator.context.NodeFanOut;
import io.onefold.core.admin.DedupHint;
import io.onefold.core.block.ExtentRecipe;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.HintKeys;
import io.onefold.core.node.HintKeys.HintKey;
import io.onefold.core.node.HintRequest;
import io.onefold.core.node.HintRequest.KeyPage;
import io.onefold.core.node.HintRequest.StampRange;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BiFunction;
import java.util.function.Function;

/** Takes the news from the nodes that have some, and asks all nodes for those keys. */
final class ProbeSearch implements DuplicateSearch {
  /** The keys of a step, times the nodes that are asked. */
  private static final int QUESTIONS = 1 << 16;

  private final NodeFanOut fanOut;
  private final Function<NodeId, StampRange> spans;
  private final int extentsInAStep;

  /** For each node with more news, the stamp to go on from. */
  private final Map<NodeId, Long> cursors = new TreeMap<>();

  ProbeSearch(
      NodeFanOut fanOut, DedupHint hint, Function<NodeId, StampRange> spans, Set<NodeId> withNews) {
    this.fanOut = fanOut;
    this.spans = spans;
    int keys = Math.min(ControlRequest.MAX_ITEMS, QUESTIONS / Math.max(1, fanOut.present().size()));
    extentsInAStep = hint == DedupHint.SIMILARITY ? keys / ExtentRecipe.FEATURES : keys;
    withNews.forEach(node -> cursors.put(node, 0L));
  }

  @Override
  public Optional<Step> next() {
    if (cursors.isEmpty()) {
      return Optional.empty();
    }
    int each = Math.max(1, extentsInAStep / cursors.size());
    Set<NodeHintKey> sightings = new LinkedHashSet<>();
    turnPages(
        cursors,
        (node, from) -> new HintRequest.ListNewKeys(spans.apply(node), from, each),
        sightings);
    long hints = sightings.size();
    HintKeys keys =
        HintKeys.of(
            sightings.stream()
                .map(sighting -> HintKey.exact(sighting.mark().key(), false))
                .distinct()
                .toList());
    Map<NodeId, Long> probes = new TreeMap<>();
    fanOut.present().forEach(node -> probes.put(node, 0L));
    while (hints > 0 && !probes.isEmpty()) {
      turnPages(
          probes, (node, from) -> new HintRequest.Probe(spans.apply(node), keys, from), sightings);
    }
    return Optional.of(new Step(hints, List.copyOf(sightings)));
  }

  /** Reads a page from each node, and leaves a cursor for those that have more. */
  private void turnPages(
      Map<NodeId, Long> from,
      BiFunction<NodeId, Long, ControlRequest<KeyPage>> request,
      Set<NodeHintKey> into) {
    Map<NodeId, KeyPage> pages =
        fanOut.ask(from.keySet(), node -> request.apply(node, requireNonNull(from.get(node))));
    from.clear();
    pages.forEach(
        (node, page) -> {
          page.marks().unpack().forEach(mark -> into.add(new NodeHintKey(node, mark)));
          page.next().ifPresent(next -> from.put(node, next));
        });
  }
}
