package io.onefold.systemtest.simulation;

import io.onefold.coordinator.RedundancySettingsService;
import io.onefold.coordinator.context.ClusterContext;
import io.onefold.coordinator.context.NodeFanOut;
import io.onefold.coordinator.daemon.HintPassRunner;
import io.onefold.coordinator.move.ReferenceReleaser;
import io.onefold.coordinator.plan.PlannedMove;
import io.onefold.coordinator.plan.StripeSetPseudoNodes;
import io.onefold.coordinator.range.AssignedRangeTask;
import io.onefold.coordinator.range.DistributedHintPass;
import io.onefold.coordinator.range.RangeFindings;
import io.onefold.coordinator.range.RangeTaskDistributor;
import io.onefold.coordinator.rebalance.RebalanceJob;
import io.onefold.coordinator.reclaim.SpaceReclaimer;
import io.onefold.coordinator.reclaim.StrayReferenceCollector;
import io.onefold.coordinator.repair.RepairWorker;
import io.onefold.coordinator.repair.Scrubber;
import io.onefold.coordinator.run.ClusterMoveExecutor;
import io.onefold.coordinator.run.ProgressAndPaceControl;
import io.onefold.coordinator.seal.ErasureCodingSealer;
import io.onefold.core.admin.DedupHintKind;
import io.onefold.core.admin.DedupRun;
import io.onefold.core.admin.DedupRunRequest;
import io.onefold.core.admin.JobResult;
import io.onefold.core.admin.MoveRateLimit;
import io.onefold.core.admin.RunTotals;
import io.onefold.core.admin.WorkState;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.DedupNodeRequest;
import io.onefold.core.topology.ErasureCode;
import io.onefold.core.topology.Redundancy;
import io.onefold.systemtest.audit.EventCounts;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/** Runs the coordinator's tasks one by one. Several processes may run them concurrently. */
record SimulatedCoordinator(ClusterContext context) {
  private static final class UnlimitedSupervisor implements ProgressAndPaceControl {
    long extentsMoved;

    @Override
    public MoveRateLimit limit() {
      return MoveRateLimit.NONE;
    }

    @Override
    public void stepped(RunTotals step) {
      extentsMoved += step.extentsMoved();
    }
  }

  static final Duration GRACE = Duration.ofSeconds(2);
  private static final Duration REPAIR_AFTER = Duration.ofSeconds(20);

  /** Returns the number of extents moved. */
  long run(DedupHintKind hint) {
    return run(hint, Map.of());
  }

  /** As above, for what is newer than each node's checkpoint. */
  long run(DedupHintKind hint, Map<NodeId, Long> checkpoints) {
    NodeFanOut fanOut = fanOutToUpNodes();
    Map<NodeId, Long> horizons = horizons(fanOut);
    UnlimitedSupervisor supervisor = new UnlimitedSupervisor();
    passes(fanOut, supervisor, hint).run(hint, checkpoints, horizons);
    return supervisor.extentsMoved;
  }

  /** Does the singleton's part of a run that several processes share. */
  void runSplit(DedupHintKind hint, RangeTaskDistributor runner) {
    NodeFanOut fanOut = fanOutToUpNodes();
    DedupRun run =
        new DedupRun(
            1,
            new DedupRunRequest(List.of(hint), false),
            false,
            WorkState.RUNNING,
            0,
            0,
            List.of(),
            Optional.empty());
    new DistributedHintPass(runner, fanOut, run, hint, Map.of(), horizons(fanOut))
        .run(context.directory().topology(), Optional.empty(), left -> {});
  }

  RangeFindings run(AssignedRangeTask assignment, EventCounts counts) {
    UnlimitedSupervisor supervisor = new UnlimitedSupervisor();
    context.directory().refresh();
    RangeFindings result =
        passes(
                new NodeFanOut(context.nodes(), assignment.horizons().keySet()),
                supervisor,
                assignment.hint())
            .run(assignment);
    counts.add("entries that ranges changed", supervisor.extentsMoved);
    return result;
  }

  private HintPassRunner passes(
      NodeFanOut fanOut, ProgressAndPaceControl supervisor, DedupHintKind hint) {
    return new HintPassRunner(
        context,
        fanOut,
        new ReferenceReleaser(context),
        supervisor,
        List.of(hint),
        DedupNodeRequest.REAL);
  }

  private static Map<NodeId, Long> horizons(NodeFanOut fanOut) {
    Map<NodeId, Long> horizons = new TreeMap<>();
    fanOut
        .ask(fanOut.present(), node -> new DedupNodeRequest.GetProgress(DedupNodeRequest.REAL, 0))
        .forEach((node, progress) -> horizons.put(node, progress.horizon()));
    return horizons;
  }

  /** Returns the number of extents moved. */
  long rebalance() {
    return new RebalanceJob(
            context,
            new ReferenceReleaser(context),
            new UnlimitedSupervisor(),
            (progress, soFar) -> {})
        .run(Optional.empty())
        .extentsMoved();
  }

  /** Moves a whole extent, whether or not that saves space. */
  long move(Extent extent, List<NodeId> targets) {
    PlannedMove move =
        new PlannedMove(
            extent.fingerprint(),
            extent.nodes(),
            extent.nodes(),
            1,
            List.of(new PlannedMove.Piece(0, extent.length(), targets)),
            0);
    return new ClusterMoveExecutor(context, fanOutToUpNodes(), new ReferenceReleaser(context))
        .move(List.of(move), new StripeSetPseudoNodes())
        .extentsMoved();
  }

  long release() {
    return new SpaceReclaimer(
            context,
            new ReferenceReleaser(context),
            new StrayReferenceCollector(context),
            GRACE,
            () -> {})
        .release();
  }

  long collectStrays() {
    return new StrayReferenceCollector(context).collect(false);
  }

  void compact(boolean thorough) {
    context
        .directory()
        .refresh()
        .up()
        .forEach(node -> SpaceReclaimer.compact(context, node, thorough));
  }

  JobResult.Scrubbed scrub() {
    return Scrubber.run(context, new StrayReferenceCollector(context));
  }

  /** Returns the number of extents moved. */
  long repair() {
    return new RepairWorker(
            context,
            new ReferenceReleaser(context),
            new StrayReferenceCollector(context),
            REPAIR_AFTER)
        .pass()
        .moved();
  }

  /** Seals all data, whatever its age. */
  ErasureCodingSealer.Pass seal() {
    Epoch now = context.directory().refresh().cluster().epoch().next();
    return new ErasureCodingSealer(context, new ReferenceReleaser(context)).seal(now, soFar -> {});
  }

  void setRedundancy(int replicas, Optional<ErasureCode> code) {
    new RedundancySettingsService(context).change(old -> Redundancy.of(replicas).withCode(code));
  }

  private NodeFanOut fanOutToUpNodes() {
    return new NodeFanOut(context.nodes(), context.directory().refresh().up());
  }
}
