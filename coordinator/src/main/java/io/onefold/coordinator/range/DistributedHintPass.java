package io.onefold.coordinator.range;

import io.onefold.coordinator.context.NodeFanOut;
import io.onefold.coordinator.hint.DuplicateSearch;
import io.onefold.coordinator.hint.FoundExtent;
import io.onefold.coordinator.hint.SearchRange;
import io.onefold.coordinator.patch.ArrivalScanProgress;
import io.onefold.coordinator.patch.ResemblancePass;
import io.onefold.coordinator.run.HintSearchAndMovePass;
import io.onefold.core.admin.DedupHintKind;
import io.onefold.core.admin.DedupRun;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.DedupNodeRequest;
import io.onefold.core.node.HintKeyRange;
import io.onefold.core.topology.NodeReport;
import io.onefold.core.topology.Topology;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Function;

/**
 * The singleton's part of one hint in a run that several coordinators share. It only makes ranges.
 *
 * <p>Identical extents have the same key, so each range of keys is independent. Similar extents and
 * near copies do not: their ranges would overlap, and two planners would move related extents in
 * opposite directions, or miss each other's bases. So those hints go in rounds. Each coordinator
 * searches a window of one range, the {@link RelatedExtentPartitioner} regroups what they found,
 * and each group is planned by one coordinator. Patches are made in two {@link PatchPhases}.
 *
 * <p>Confined to the run's thread. An instance serves one hint.
 */
public final class DistributedHintPass {
  /** Ranges of identical extents for each coordinator. Smaller ones lose less when one dies. */
  private static final int RANGES_PER_WORKER = 4;

  private final RangeTaskDistributor runner;
  private final NodeFanOut fanOut;
  private final DedupRun run;
  private final DedupHintKind hint;
  private final Map<NodeId, Long> checkpoints;
  private final Map<NodeId, Long> horizons;

  public DistributedHintPass(
      RangeTaskDistributor runner,
      NodeFanOut fanOut,
      DedupRun run,
      DedupHintKind hint,
      Map<NodeId, Long> checkpoints,
      Map<NodeId, Long> horizons) {
    this.runner = runner;
    this.fanOut = fanOut;
    this.run = run;
    this.hint = hint;
    this.checkpoints = checkpoints;
    this.horizons = horizons;
  }

  /**
   * Runs the hint. The resemblance hint keeps its progress in the nodes' cursors instead of in
   * ranges.
   *
   * @param resumeAt the ranges that an earlier attempt left
   * @param progress receives the ranges that are left, whenever they change
   */
  public void run(
      Topology topology,
      Optional<List<SearchRange>> resumeAt,
      Consumer<List<SearchRange>> progress) {
    if (hint == DedupHintKind.RESEMBLANCE) {
      makePatches();
      return;
    }
    int parts = runner.workers() * (hint == DedupHintKind.SIMILARITY ? 1 : RANGES_PER_WORKER);
    List<SearchRange> ranges =
        resumeAt.orElseGet(
            () ->
                DuplicateSearch.split(
                    fanOut,
                    hint,
                    HintSearchAndMovePass.stampRanges(
                        DedupNodeRequest.REAL, hint, checkpoints, horizons),
                    topology.sum(NodeReport::extents),
                    parts));
    if (hint == DedupHintKind.SIMILARITY) {
      placeSimilar(ranges, progress);
    } else {
      moveIdentical(ranges, progress);
    }
  }

  private void moveIdentical(List<SearchRange> ranges, Consumer<List<SearchRange>> progress) {
    List<SearchRange> left = new ArrayList<>(ranges);
    runner.runAll(
        assign(ranges, RangeTask.MoveIdentical::new),
        (task, result) -> {
          left.remove(((RangeTask.MoveIdentical) task).range());
          progress.accept(List.copyOf(left));
        });
  }

  private void placeSimilar(List<SearchRange> ranges, Consumer<List<SearchRange>> progress) {
    List<SearchRange> left = ranges;
    while (!left.isEmpty()) {
      List<RangeFindings> results = runAll(left, RangeTask.FindSimilar::new);
      planAll(
          group(found(results), HintSearchAndMovePass.WINDOW_BLOCKS), RangeTask.PlaceSimilar::new);
      left = results.stream().flatMap(result -> result.rest().stream()).toList();
      progress.accept(left);
    }
  }

  private void makePatches() {
    runAll(List.of(new RangeTask.ReviewBases()), task -> task);
    List<ArrivalScanProgress> ranges =
        HintKeyRange.evenly(runner.workers()).stream()
            .map(prefixes -> ArrivalScanProgress.start(prefixes, fanOut.present()))
            .toList();
    while (ranges.stream().anyMatch(range -> !range.listing().isEmpty())) {
      List<RangeFindings> results = runAll(ranges, RangeTask.SketchArrivals::new);
      PatchPhases phases = PatchPhases.of(group(found(results), ResemblancePass.WINDOW_BLOCKS));
      planAll(phases.first(), RangeTask.DecidePatches::new);
      planAll(group(phases.second(), ResemblancePass.WINDOW_BLOCKS), RangeTask.DecidePatches::new);
      ranges = results.stream().map(result -> result.arrivals().orElseThrow()).toList();
      ArrivalScanProgress.saveCursors(fanOut, ranges);
    }
  }

  private static List<FoundExtent> found(List<RangeFindings> results) {
    return results.stream().flatMap(result -> result.found().stream()).toList();
  }

  private List<List<FoundExtent>> group(List<FoundExtent> extents, long maxWeight) {
    return RelatedExtentPartitioner.group(extents, runner.workers(), maxWeight);
  }

  /** Only grouping needs the extents' features, so they are not sent. */
  private void planAll(
      List<List<FoundExtent>> groups, Function<List<FoundExtent>, RangeTask> toTask) {
    runAll(
        groups, group -> toTask.apply(group.stream().map(FoundExtent::withoutFeatures).toList()));
  }

  private <T> List<RangeFindings> runAll(List<T> ranges, Function<T, RangeTask> toTask) {
    List<RangeFindings> results = new ArrayList<>();
    runner.runAll(assign(ranges, toTask), (task, result) -> results.add(result));
    return results;
  }

  private <T> List<AssignedRangeTask> assign(List<T> ranges, Function<T, RangeTask> toTask) {
    Map<NodeId, Long> present = new TreeMap<>(horizons);
    present.keySet().retainAll(fanOut.present());
    return ranges.stream()
        .map(
            range ->
                new AssignedRangeTask(
                    toTask.apply(range),
                    hint,
                    run.request().hints(),
                    run.scheduled(),
                    checkpoints,
                    present))
        .toList();
  }
}
