package io.onefold.coordinator.daemon;

import io.onefold.coordinator.context.ClusterContext;
import io.onefold.coordinator.context.NodeFanOut;
import io.onefold.coordinator.hint.SearchRange;
import io.onefold.coordinator.move.ReferenceReleaser;
import io.onefold.coordinator.patch.BaseRetirementPass;
import io.onefold.coordinator.patch.ClusterPatchExecutor;
import io.onefold.coordinator.patch.CutProtectedExtentFinder;
import io.onefold.coordinator.patch.DryRunPatchExecutor;
import io.onefold.coordinator.patch.ExistingPatchReusePass;
import io.onefold.coordinator.patch.PatchContext;
import io.onefold.coordinator.patch.ResemblancePass;
import io.onefold.coordinator.plan.CutProtectedExtents;
import io.onefold.coordinator.range.AssignedRangeTask;
import io.onefold.coordinator.range.RangeFindings;
import io.onefold.coordinator.range.RangeTask;
import io.onefold.coordinator.run.ClusterMoveExecutor;
import io.onefold.coordinator.run.DryRunMoveExecutor;
import io.onefold.coordinator.run.HintSearchAndMovePass;
import io.onefold.coordinator.run.HintTrafficMeter;
import io.onefold.coordinator.run.HintTrafficReporter;
import io.onefold.coordinator.run.ProgressAndPaceControl;
import io.onefold.core.admin.DedupHintKind;
import io.onefold.core.codec.Formats;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.DedupNodeRequest;
import io.onefold.core.node.ExtentOutline;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;

/**
 * The passes that make up each hint of one run, on the cluster or as a dry run. Confined to the
 * run's thread. A node that fails is dropped from the fan-out.
 */
public final class HintPassRunner {
  private final ReferenceReleaser releaser;
  private final HintSearchAndMovePass moves;
  private final PatchContext patches;
  private final boolean patching;

  /** {@code dryRunId} is {@link DedupNodeRequest#REAL} unless the run is an estimate. */
  public HintPassRunner(
      ClusterContext context,
      NodeFanOut fanOut,
      ReferenceReleaser releaser,
      ProgressAndPaceControl supervisor,
      List<DedupHintKind> hints,
      long dryRunId) {
    this.patching = hints.contains(DedupHintKind.RESEMBLANCE);
    this.releaser = releaser;
    boolean real = dryRunId == DedupNodeRequest.REAL;
    moves =
        new HintSearchAndMovePass(
            fanOut,
            context.directory(),
            () -> context.stripeSets().sets(),
            real
                ? new ClusterMoveExecutor(context, fanOut, releaser)
                : new DryRunMoveExecutor(fanOut, dryRunId, context.directory().topology()),
            supervisor,
            dryRunId);
    AtomicLong hintBytes = new AtomicLong();
    patches =
        new PatchContext(
            context,
            fanOut.withClient(nodes -> new HintTrafficMeter(nodes, hintBytes)),
            real
                ? new ClusterPatchExecutor(context, fanOut, releaser)
                : new DryRunPatchExecutor(fanOut, dryRunId),
            new HintTrafficReporter(supervisor, hintBytes),
            dryRunId);
  }

  /** All extents of a node that is missing from {@code checkpoints} count as new. */
  public void run(DedupHintKind hint, Map<NodeId, Long> checkpoints, Map<NodeId, Long> horizons) {
    if (hint == DedupHintKind.RESEMBLANCE) {
      if (patches.dryRunId() == DedupNodeRequest.REAL) {
        BaseRetirementPass.run(patches, releaser);
      }
      ResemblancePass.run(patches, horizons);
      return;
    }
    if (hint == DedupHintKind.SWEEP
        && patches.cluster().directory().topology().cluster().format() > Formats.FIRST) {
      ExistingPatchReusePass.run(
          patches,
          HintSearchAndMovePass.stampRanges(patches.dryRunId(), hint, checkpoints, horizons));
    }
    moves.run(hint, checkpoints, horizons, this::cutLimits);
  }

  /** Does one range of a real run that several coordinators share. */
  public RangeFindings run(AssignedRangeTask assignment) {
    RangeTask task = assignment.task();
    if (task instanceof RangeTask.MoveIdentical identical) {
      Function<NodeId, DedupNodeRequest.StampRange> stampRanges =
          stampRanges(assignment, identical.range());
      if (assignment.hint() == DedupHintKind.SWEEP) {
        ExistingPatchReusePass.run(patches, stampRanges);
      }
      moves.run(assignment.hint(), stampRanges, identical.range());
    } else if (task instanceof RangeTask.FindSimilar find) {
      HintSearchAndMovePass.Matches matches =
          moves.findSimilar(stampRanges(assignment, find.range()), find.range());
      return new RangeFindings(matches.extents(), matches.rest(), Optional.empty());
    } else if (task instanceof RangeTask.PlaceSimilar place) {
      moves.placeSimilar(place.group(), this::cutLimits);
    } else if (task instanceof RangeTask.SketchArrivals sketch) {
      ResemblancePass.Sketched sketched =
          ResemblancePass.sketchRange(patches, assignment.horizons(), sketch.range());
      return new RangeFindings(sketched.extents(), Optional.empty(), Optional.of(sketched.range()));
    } else if (task instanceof RangeTask.DecidePatches decide) {
      ResemblancePass.decide(patches, decide.group());
    } else {
      BaseRetirementPass.run(patches, releaser);
    }
    return RangeFindings.NONE;
  }

  private static Function<NodeId, DedupNodeRequest.StampRange> stampRanges(
      AssignedRangeTask assignment, SearchRange range) {
    return HintSearchAndMovePass.stampRanges(
            DedupNodeRequest.REAL,
            assignment.hint(),
            assignment.checkpoints(),
            assignment.horizons())
        .andThen(stamps -> stamps.within(range.keys()));
  }

  private CutProtectedExtents cutLimits(Map<NodeId, List<ExtentOutline>> window) {
    return CutProtectedExtentFinder.find(patches, patching, window);
  }
}
