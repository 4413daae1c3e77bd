package io.onefold.coordinator.run;

import io.onefold.coordinator.context.NodeFanOut;
import io.onefold.coordinator.hint.DuplicateSearch;
import io.onefold.coordinator.hint.NodeHintKey;
import io.onefold.coordinator.plan.ExactDuplicatePlanner;
import io.onefold.coordinator.plan.NodeLoads;
import io.onefold.coordinator.plan.PlannedMove;
import io.onefold.coordinator.plan.SimilarityPlanner;
import io.onefold.coordinator.plan.SimilarityPlanner.Copy;
import io.onefold.core.admin.DedupHint;
import io.onefold.core.admin.MoveRateLimit;
import io.onefold.core.admin.RunTotals;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.HintRequest;
import io.onefold.core.node.HintRequest.StampRange;
import io.onefold.core.topology.NodeDirectory;
import io.onefold.core.topology.NodeReport;
import io.onefold.core.topology.Topology;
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
public final class HintPass {
  /** A window holds about this many blocks of similar extents, which bounds the daemon's memory. */
  private static final int WINDOW_BLOCKS = 300_000;

  /** A copy in a window weighs at least as much as this many blocks. */
  private static final int LEAST_WEIGHT = 8;

  private static final int REFERENCES_IN_A_BATCH = 8192;
  private static final long BYTES_IN_A_BATCH = 256 << 20;

  private final NodeFanOut fanOut;
  private final NodeDirectory directory;
  private final MoveExecutor mover;
  private final RunSupervisor supervisor;
  private final long stage;
  private final AtomicLong hintBytes = new AtomicLong();

  /** By node and extent: whether the copy is new. */
  private final Map<NodeId, Map<Long, Boolean>> window = new TreeMap<>();

  private long windowWeight;

  public HintPass(
      NodeFanOut fanOut,
      NodeDirectory directory,
      MoveExecutor mover,
      RunSupervisor supervisor,
      long stage) {
    this.fanOut = fanOut.through(nodes -> new HintTrafficMeter(nodes, hintBytes));
    this.directory = directory;
    this.mover = mover;
    this.supervisor = supervisor;
    this.stage = stage;
  }

  /** A node that is missing from {@code checkpoints} has only news. */
  public void run(DedupHint hint, Map<NodeId, Long> checkpoints, Map<NodeId, Long> horizons) {
    Topology topology = directory.topology();
    long extents = topology.sum(NodeReport::extents);
    Function<NodeId, StampRange> spans =
        node -> {
          long checkpoint = checkpoints.getOrDefault(node, 0L);
          return new StampRange(
              stage, hint, checkpoint, Math.max(checkpoint, horizons.getOrDefault(node, 0L)));
        };
    DuplicateSearch search = DuplicateSearch.begin(fanOut, hint, spans, extents);
    for (Optional<DuplicateSearch.Step> step = search.next();
        step.isPresent();
        step = search.next()) {
      report(
          new RunTotals(
              handle(hint, search, step.get(), topology.cluster().replicas()), 0, 0, 0, 0));
    }
    settle(hint);
    report(RunTotals.ZERO);
  }

  /** Returns the hints that it has dealt with. */
  private long handle(
      DedupHint hint, DuplicateSearch search, DuplicateSearch.Step step, int replicas) {
    for (List<NodeHintKey> match : step.matches(replicas)) {
      match.forEach(this::admit);
      if (windowWeight >= WINDOW_BLOCKS) {
        settle(hint);
        long key = match.get(0).mark().key();
        if (hint == DedupHint.SIMILARITY && search.rereadAfter(key)) {
          return step.hintsUpTo(key);
        }
      }
    }
    return step.hints();
  }

  private void admit(NodeHintKey sighting) {
    Map<Long, Boolean> copies =
        window.computeIfAbsent(sighting.node(), node -> new LinkedHashMap<>());
    windowWeight +=
        copies.containsKey(sighting.mark().extent()) ? 0 : LEAST_WEIGHT + sighting.mark().blocks();
    copies.merge(sighting.mark().extent(), sighting.mark().fresh(), Boolean::logicalOr);
  }

  private void settle(DedupHint hint) {
    if (window.isEmpty()) {
      return;
    }
    Map<NodeId, List<Long>> extents = new LinkedHashMap<>();
    window.forEach((node, copies) -> extents.put(node, List.copyOf(copies.keySet())));
    Deque<PlannedMove> moves =
        new ArrayDeque<>(hint == DedupHint.SIMILARITY ? planSimilar(extents) : planExact(extents));
    window.clear();
    windowWeight = 0;
    report(RunTotals.ZERO);
    while (!moves.isEmpty()) {
      report(mover.move(takeBatch(moves)));
    }
  }

  private List<PlannedMove> planExact(Map<NodeId, List<Long>> extents) {
    return ExactDuplicatePlanner.plan(
        fanOut.gather(
            extents, ControlRequest.MAX_ITEMS, batch -> new HintRequest.FindCopies(stage, batch)),
        new NodeLoads(directory.refresh(), fanOut.present()));
  }

  private List<PlannedMove> planSimilar(Map<NodeId, List<Long>> extents) {
    List<Copy> copies = new ArrayList<>();
    fanOut
        .gather(
            extents, HintRequest.MAX_OUTLINES, batch -> new HintRequest.GetOutlines(stage, batch))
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
    return SimilarityPlanner.plan(copies, () -> new NodeLoads(topology, fanOut.present()));
  }

  private List<PlannedMove> takeBatch(Deque<PlannedMove> moves) {
    MoveRateLimit limit = supervisor.limit();
    long references = atMost(REFERENCES_IN_A_BATCH, limit.movesPerSecond());
    long bytes = atMost(BYTES_IN_A_BATCH, limit.bytesPerSecond());
    List<PlannedMove> batch = new ArrayList<>();
    while (!moves.isEmpty() && references > 0 && bytes > 0) {
      PlannedMove move = moves.remove();
      batch.add(move);
      references -= move.references() * move.pieces().size();
      bytes -= move.bytesToSend();
    }
    return batch;
  }

  private static long atMost(long most, long limit) {
    return limit == 0 ? most : Math.min(most, limit);
  }

  private void report(RunTotals step) {
    supervisor.stepped(step.plus(new RunTotals(0, hintBytes.getAndSet(0), 0, 0, 0)));
  }
}
