package io.onefold.coordinator.hint;

import static java.util.Objects.requireNonNull;

import io.onefold.coordinator.reach.Roster;
import io.onefold.core.admin.Hint;
import io.onefold.core.block.Recipe;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.HintRequest;
import io.onefold.core.node.HintRequest.Page;
import io.onefold.core.node.HintRequest.Span;
import io.onefold.core.node.Marks;
import io.onefold.core.node.Marks.Mark;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BiFunction;
import java.util.function.Function;

/** Takes the news from the nodes that have some, and asks all nodes for those keys. */
final class Probing implements Search {
  /** The keys of a step, times the nodes that are asked. */
  private static final int QUESTIONS = 1 << 16;

  private final Roster roster;
  private final Function<NodeId, Span> spans;
  private final int extentsInAStep;

  /** For each node with more news, the stamp to go on from. */
  private final Map<NodeId, Long> cursors = new TreeMap<>();

  Probing(Roster roster, Hint hint, Function<NodeId, Span> spans, Set<NodeId> withNews) {
    this.roster = roster;
    this.spans = spans;
    int keys = Math.min(ControlRequest.MAX_ITEMS, QUESTIONS / Math.max(1, roster.present().size()));
    extentsInAStep = hint == Hint.SIMILARITY ? keys / Recipe.FEATURES : keys;
    withNews.forEach(node -> cursors.put(node, 0L));
  }

  @Override
  public Optional<Step> next() {
    if (cursors.isEmpty()) {
      return Optional.empty();
    }
    int each = Math.max(1, extentsInAStep / cursors.size());
    Set<Sighting> sightings = new LinkedHashSet<>();
    turnPages(
        cursors, (node, from) -> new HintRequest.News(spans.apply(node), from, each), sightings);
    long hints = sightings.size();
    Marks keys =
        Marks.of(
            sightings.stream()
                .map(sighting -> Mark.exact(sighting.mark().key(), false))
                .distinct()
                .toList());
    Map<NodeId, Long> probes = new TreeMap<>();
    roster.present().forEach(node -> probes.put(node, 0L));
    while (hints > 0 && !probes.isEmpty()) {
      turnPages(
          probes, (node, from) -> new HintRequest.Probe(spans.apply(node), keys, from), sightings);
    }
    return Optional.of(new Step(hints, List.copyOf(sightings)));
  }

  /** Reads a page from each node, and leaves a cursor for those that have more. */
  private void turnPages(
      Map<NodeId, Long> from,
      BiFunction<NodeId, Long, ControlRequest<Page>> request,
      Set<Sighting> into) {
    Map<NodeId, Page> pages =
        roster.ask(from.keySet(), node -> request.apply(node, requireNonNull(from.get(node))));
    from.clear();
    pages.forEach(
        (node, page) -> {
          page.marks().unpack().forEach(mark -> into.add(new Sighting(node, mark)));
          page.next().ifPresent(next -> from.put(node, next));
        });
  }
}
