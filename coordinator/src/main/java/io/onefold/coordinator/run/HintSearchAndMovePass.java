package io.onefold.coordinator.run;

import io.onefold.coordinator.context.NodeFanOut;
import io.onefold.coordinator.hint.DuplicateSearch;
import io.onefold.coordinator.hint.FoundExtent;
import io.onefold.coordinator.hint.NodeHintKey;
import io.onefold.coordinator.hint.SearchRange;
import io.onefold.coordinator.plan.CutProtectedExtents;
import io.onefold.coordinator.plan.ExactDuplicatePlanner;
import io.onefold.coordinator.plan.NodeLoads;
import io.onefold.coordinator.plan.PlannedMove;
import io.onefold.coordinator.plan.SimilarityMovePlanner;
import io.onefold.coordinator.plan.SimilarityMovePlanner.Copy;
import io.onefold.coordinator.plan.StripeSetPseudoNodes;
import io.onefold.core.admin.DedupHintKind;
import io.onefold.core.admin.MoveRateLimit;
import io.onefold.core.admin.RunTotals;
import io.onefold.core.manifest.ExtentNodeLayout;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.DedupNodeRequest;
import io.onefold.core.node.DedupNodeRequest.StampRange;
import io.onefold.core.node.ExtentOutline;
import io.onefold.core.node.PackedHintKeyList.HintKey;
import io.onefold.core.topology.NodeReport;
import io.onefold.core.topology.Topology;
import io.onefold.core.topology.TopologyProvider;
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
import java.util.function.Supplier;

/**
 * Processes one hint: searches the nodes' hint keys for matches, and plans and executes moves, one
 * window of matches at a time.
 *
 * <p>Not thread-safe. A node that fails is dropped from the pass. The {@link
 * ProgressAndPaceControl} can pause or abort the pass between steps.
 */
public final class HintSearchAndMovePass {
  /** The extents of one window of a range, and what is left of that range. */
  public record Matches(List<FoundExtent> extents, Optional<SearchRange> rest) {}

  /** A window holds about this many blocks of similar extents, which bounds the daemon's memory. */
  public static final int WINDOW_BLOCKS = 300_000;

  /** A copy in a window weighs at least as much as this many blocks. */
  private static final int MIN_COPY_WEIGHT = 8;

  private static final int MAX_BATCH_REFERENCES = 8192;
  private static final long MAX_BATCH_BYTES = 256 << 20;

  private final NodeFanOut fanOut;
  private final TopologyProvider directory;
  private final Supplier<List<ExtentNodeLayout>> stripeSets;
  private final MoveExecutor moveExecutor;
  private final ProgressAndPaceControl supervisor;
  private final long dryRunId;

  /** By node and extent: whether the copy is new. */
  private final Map<NodeId, Map<Long, Boolean>> window = new TreeMap<>();

  private long windowWeight;
  private Function<Map<NodeId, List<ExtentOutline>>, CutProtectedExtents> cutLimits =
      outlines -> CutProtectedExtents.NONE;

  public HintSearchAndMovePass(
      NodeFanOut fanOut,
      TopologyProvider directory,
      Supplier<List<ExtentNodeLayout>> stripeSets,
      MoveExecutor moveExecutor,
      ProgressAndPaceControl supervisor,
      long dryRunId) {
    AtomicLong hintBytes = new AtomicLong();
    this.fanOut = fanOut.withClient(nodes -> new HintTrafficMeter(nodes, hintBytes));
    this.directory = directory;
    this.stripeSets = stripeSets;
    this.moveExecutor = moveExecutor;
    this.supervisor = new HintTrafficReporter(supervisor, hintBytes);
    this.dryRunId = dryRunId;
  }

  /** All extents of a node that is missing from {@code checkpoints} count as new. */
  public void run(DedupHintKind hint, Map<NodeId, Long> checkpoints, Map<NodeId, Long> horizons) {
    run(hint, checkpoints, horizons, outlines -> CutProtectedExtents.NONE);
  }

  /**
   * As above, where there may be patches. {@code limitFinder} is given each window of the
   * similarity hint.
   */
  public void run(
      DedupHintKind hint,
      Map<NodeId, Long> checkpoints,
      Map<NodeId, Long> horizons,
      Function<Map<NodeId, List<ExtentOutline>>, CutProtectedExtents> limitFinder) {
    cutLimits = limitFinder;
    long extents = directory.topology().sum(NodeReport::extents);
    run(
        hint,
        DuplicateSearch.begin(
            fanOut, hint, stampRanges(dryRunId, hint, checkpoints, horizons), extents));
  }

  /** Handles one range of a hint that finds identical extents. */
  public void run(DedupHintKind hint, Function<NodeId, StampRange> stampRanges, SearchRange range) {
    run(hint, DuplicateSearch.of(fanOut, hint, stampRanges, range));
  }

  /** Searches a range for similar extents until it has a window of them. It moves nothing. */
  public Matches findSimilar(Function<NodeId, StampRange> stampRanges, SearchRange range) {
    DuplicateSearch search =
        DuplicateSearch.of(fanOut, DedupHintKind.SIMILARITY, stampRanges, range);
    Map<Long, FoundExtent> found = new LinkedHashMap<>();
    while (windowWeight < WINDOW_BLOCKS && search.rest().isPresent()) {
      search
          .next()
          .ifPresent(
              step -> supervisor.stepped(new RunTotals(collect(search, step, found), 0, 0, 0, 0)));
    }
    clearWindow();
    return new Matches(List.copyOf(found.values()), search.rest());
  }

  /** Plans and executes the moves for these similar extents, as one window. */
  public void placeSimilar(
      List<FoundExtent> extents,
      Function<Map<NodeId, List<ExtentOutline>>, CutProtectedExtents> limitFinder) {
    cutLimits = limitFinder;
    for (FoundExtent extent : extents) {
      extent.holders().forEach(node -> copiesOn(node).put(extent.prefix(), extent.isNew()));
    }
    flushWindow(DedupHintKind.SIMILARITY);
    supervisor.stepped(RunTotals.ZERO);
  }

  private void run(DedupHintKind hint, DuplicateSearch search) {
    int replicas = directory.topology().cluster().replicas();
    for (Optional<DuplicateSearch.Step> step = search.next();
        step.isPresent();
        step = search.next()) {
      supervisor.stepped(new RunTotals(handle(hint, search, step.get(), replicas), 0, 0, 0, 0));
    }
    flushWindow(hint);
    supervisor.stepped(RunTotals.ZERO);
  }

  /** What is new to a run on each node. */
  public static Function<NodeId, StampRange> stampRanges(
      long dryRunId,
      DedupHintKind hint,
      Map<NodeId, Long> checkpoints,
      Map<NodeId, Long> horizons) {
    return node -> {
      long checkpoint = checkpoints.getOrDefault(node, 0L);
      return new StampRange(
          dryRunId, hint, checkpoint, Math.max(checkpoint, horizons.getOrDefault(node, 0L)));
    };
  }

  /** Returns the number of hints processed. */
  private long handle(
      DedupHintKind hint, DuplicateSearch search, DuplicateSearch.Step step, int replicas) {
    for (List<NodeHintKey> match : step.matches(replicas)) {
      match.forEach(this::addToWindow);
      if (windowWeight >= WINDOW_BLOCKS) {
        flushWindow(hint);
        long key = match.get(0).hintKey().key();
        if (hint == DedupHintKind.SIMILARITY && search.rereadAfter(key)) {
          return step.hintsUpTo(key);
        }
      }
    }
    return step.hints();
  }

  /** Returns the number of hints processed. */
  private long collect(
      DuplicateSearch search, DuplicateSearch.Step step, Map<Long, FoundExtent> found) {
    for (List<NodeHintKey> match : step.matches(directory.topology().cluster().replicas())) {
      long key = match.get(0).hintKey().key();
      for (NodeHintKey nodeKey : match) {
        addToWindow(nodeKey);
        HintKey hintKey = nodeKey.hintKey();
        found.merge(
            hintKey.extent(),
            new FoundExtent(
                hintKey.extent(),
                List.of(nodeKey.node()),
                hintKey.isNew(),
                MIN_COPY_WEIGHT + hintKey.blocks(),
                List.of(key),
                List.of()),
            FoundExtent::plus);
      }
      if (windowWeight >= WINDOW_BLOCKS && search.rereadAfter(key)) {
        return step.hintsUpTo(key);
      }
    }
    return step.hints();
  }

  private Map<Long, Boolean> copiesOn(NodeId node) {
    return window.computeIfAbsent(node, key -> new LinkedHashMap<>());
  }

  private void clearWindow() {
    window.clear();
    windowWeight = 0;
  }

  private void addToWindow(NodeHintKey nodeKey) {
    Map<Long, Boolean> copies = copiesOn(nodeKey.node());
    windowWeight +=
        copies.containsKey(nodeKey.hintKey().extent())
            ? 0
            : MIN_COPY_WEIGHT + nodeKey.hintKey().blocks();
    copies.merge(nodeKey.hintKey().extent(), nodeKey.hintKey().isNew(), Boolean::logicalOr);
  }

  private void flushWindow(DedupHintKind hint) {
    if (window.isEmpty()) {
      return;
    }
    Map<NodeId, List<Long>> extents = new LinkedHashMap<>();
    window.forEach((node, copies) -> extents.put(node, List.copyOf(copies.keySet())));
    Topology topology = directory.refresh();
    StripeSetPseudoNodes places =
        new StripeSetPseudoNodes(stripeSets.get(), topology, fanOut.present());
    Supplier<NodeLoads> loads = () -> new NodeLoads(topology, fanOut.present(), places);
    Deque<PlannedMove> moves =
        new ArrayDeque<>(
            hint == DedupHintKind.SIMILARITY
                ? planSimilar(extents, places, loads)
                : ExactDuplicatePlanner.plan(copies(extents, places), loads.get()));
    clearWindow();
    supervisor.stepped(RunTotals.ZERO);
    while (!moves.isEmpty()) {
      supervisor.stepped(moveExecutor.move(takeBatch(moves), places));
    }
  }

  private Map<NodeId, List<DedupNodeRequest.ExtentCopy>> copies(
      Map<NodeId, List<Long>> extents, StripeSetPseudoNodes places) {
    Map<NodeId, List<DedupNodeRequest.ExtentCopy>> byPlace = new LinkedHashMap<>();
    fanOut
        .gather(
            extents,
            ControlRequest.MAX_ITEMS,
            batch -> new DedupNodeRequest.FindCopies(dryRunId, batch))
        .forEach(
            (node, copies) ->
                copies.forEach(
                    copy ->
                        places
                            .add(node, copy.fragment())
                            .ifPresent(place -> NodeFanOut.add(byPlace, place, copy))));
    return byPlace;
  }

  private List<PlannedMove> planSimilar(
      Map<NodeId, List<Long>> extents, StripeSetPseudoNodes places, Supplier<NodeLoads> loads) {
    List<Copy> copies = new ArrayList<>();
    Map<NodeId, List<ExtentOutline>> byNode =
        fanOut.gather(
            extents,
            DedupNodeRequest.MAX_OUTLINES,
            batch -> new DedupNodeRequest.GetOutlines(dryRunId, batch));
    byNode.forEach(
        (node, outlines) -> {
          for (ExtentOutline outline : outlines) {
            boolean isNew =
                window.getOrDefault(node, Map.of()).getOrDefault(outline.extent().prefix(), false);
            places
                .add(node, outline.fragment())
                .ifPresent(place -> copies.add(new Copy(place, outline, isNew)));
          }
        });
    return SimilarityMovePlanner.plan(copies, cutLimits.apply(byNode), loads);
  }

  private List<PlannedMove> takeBatch(Deque<PlannedMove> moves) {
    MoveRateLimit limit = supervisor.limit();
    long references = limit.capMoves(MAX_BATCH_REFERENCES);
    long bytes = limit.capBytes(MAX_BATCH_BYTES);
    List<PlannedMove> batch = new ArrayList<>();
    while (!moves.isEmpty() && references > 0 && bytes > 0) {
      PlannedMove move = moves.remove();
      batch.add(move);
      references -= move.references() * move.pieces().size();
      bytes -= move.bytesToSend();
    }
    return batch;
  }
}
