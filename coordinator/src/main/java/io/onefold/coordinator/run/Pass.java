package io.onefold.coordinator.run;

import io.onefold.coordinator.hint.Search;
import io.onefold.coordinator.hint.Sighting;
import io.onefold.coordinator.plan.ExactPlanner;
import io.onefold.coordinator.plan.Move;
import io.onefold.coordinator.plan.SimilarityPlanner;
import io.onefold.coordinator.plan.SimilarityPlanner.Copy;
import io.onefold.coordinator.plan.Terrain;
import io.onefold.coordinator.reach.Roster;
import io.onefold.core.admin.Hint;
import io.onefold.core.admin.Limit;
import io.onefold.core.admin.Tally;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.member.Directory;
import io.onefold.core.member.NodeReport;
import io.onefold.core.member.Topology;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.HintRequest;
import io.onefold.core.node.HintRequest.Span;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;

/** Takes one hint from the nodes' marks to finished moves, a window of matches at a time. */
public final class Pass {
  /** A window holds about this many blocks of similar extents, which bounds the daemon's memory. */
  private static final int WINDOW_BLOCKS = 300_000;

  /** A copy in a window weighs at least as much as this many blocks. */
  private static final int LEAST_WEIGHT = 8;

  private static final int REFERENCES_IN_A_BATCH = 8192;
  private static final long BYTES_IN_A_BATCH = 256 << 20;

  private final Roster roster;
  private final Directory directory;
  private final Mover mover;
  private final Pace pace;
  private final long stage;
  private final AtomicLong hintBytes = new AtomicLong();

  /** By node and extent: whether the copy is new. */
  private final Map<NodeId, Map<Long, Boolean>> window = new TreeMap<>();

  private long windowWeight;

  public Pass(Roster roster, Directory directory, Mover mover, Pace pace, long stage) {
    this.roster = roster.through(nodes -> new Meter(nodes, hintBytes));
    this.directory = directory;
    this.mover = mover;
    this.pace = pace;
    this.stage = stage;
  }

  /** A node that is missing from {@code checkpoints} has only news. */
  public void run(Hint hint, Map<NodeId, Long> checkpoints, Map<NodeId, Long> horizons) {
    Topology topology = directory.topology();
    long extents = topology.sum(NodeReport::extents);
    Function<NodeId, Span> spans =
        node -> {
          long checkpoint = checkpoints.getOrDefault(node, 0L);
          return new Span(
              stage, hint, checkpoint, Math.max(checkpoint, horizons.getOrDefault(node, 0L)));
        };
    Search search = Search.begin(roster, hint, spans, extents);
    for (Optional<Search.Step> step = search.next(); step.isPresent(); step = search.next()) {
      report(
          new Tally(handle(hint, search, step.get(), topology.cluster().replicas()), 0, 0, 0, 0));
    }
    settle(hint);
    report(Tally.ZERO);
  }

  /** Returns the hints that it has dealt with. */
  private long handle(Hint hint, Search search, Search.Step step, int replicas) {
    for (List<Sighting> match : step.matches(replicas)) {
      match.forEach(this::admit);
      if (windowWeight >= WINDOW_BLOCKS) {
        settle(hint);
        long key = match.get(0).mark().key();
        if (hint == Hint.SIMILARITY && search.rereadAfter(key)) {
          return step.hintsUpTo(key);
        }
      }
    }
    return step.hints();
  }

  private void admit(Sighting sighting) {
    Map<Long, Boolean> copies =
        window.computeIfAbsent(sighting.node(), node -> new LinkedHashMap<>());
    windowWeight +=
        copies.containsKey(sighting.mark().extent()) ? 0 : LEAST_WEIGHT + sighting.mark().blocks();
    copies.merge(sighting.mark().extent(), sighting.mark().fresh(), Boolean::logicalOr);
  }

  private void settle(Hint hint) {
    if (window.isEmpty()) {
      return;
    }
    Map<NodeId, List<Long>> extents = new LinkedHashMap<>();
    window.forEach((node, copies) -> extents.put(node, List.copyOf(copies.keySet())));
    Deque<Move> moves =
        new ArrayDeque<>(hint == Hint.SIMILARITY ? planSimilar(extents) : planExact(extents));
    window.clear();
    windowWeight = 0;
    report(Tally.ZERO);
    while (!moves.isEmpty()) {
      report(mover.move(takeBatch(moves)));
    }
  }

  private List<Move> planExact(Map<NodeId, List<Long>> extents) {
    return ExactPlanner.plan(
        roster.gather(
            extents, ControlRequest.MAX_ITEMS, batch -> new HintRequest.Holdings(stage, batch)),
        new Terrain(directory.refresh(), roster.present()));
  }

  private List<Move> planSimilar(Map<NodeId, List<Long>> extents) {
    List<Copy> copies = new ArrayList<>();
    roster
        .gather(extents, HintRequest.MAX_OUTLINES, batch -> new HintRequest.Outlines(stage, batch))
        .forEach(
            (node, outlines) -> {
              Map<Long, Boolean> fresh = window.getOrDefault(node, Map.of());
              outlines.forEach(
                  outline ->
                      copies.add(
                          new Copy(
                              node,
                              outline,
                              fresh.getOrDefault(outline.extent().prefix(), false))));
            });
    Topology topology = directory.refresh();
    return SimilarityPlanner.plan(copies, () -> new Terrain(topology, roster.present()));
  }

  private List<Move> takeBatch(Deque<Move> moves) {
    Limit limit = pace.limit();
    long references = atMost(REFERENCES_IN_A_BATCH, limit.movesPerSecond());
    long bytes = atMost(BYTES_IN_A_BATCH, limit.bytesPerSecond());
    List<Move> batch = new ArrayList<>();
    while (!moves.isEmpty() && references > 0 && bytes > 0) {
      Move move = moves.remove();
      batch.add(move);
      references -= move.references() * move.pieces().size();
      bytes -= move.bytesToSend();
    }
    return batch;
  }

  private static long atMost(long most, long limit) {
    return limit == 0 ? most : Math.min(most, limit);
  }

  private void report(Tally step) {
    pace.stepped(step.plus(new Tally(0, hintBytes.getAndSet(0), 0, 0, 0)));
  }
}
