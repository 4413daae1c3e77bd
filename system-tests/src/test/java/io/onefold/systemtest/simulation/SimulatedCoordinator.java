package io.onefold.systemtest.simulation;

import io.onefold.coordinator.context.ClusterContext;
import io.onefold.coordinator.context.NodeFanOut;
import io.onefold.coordinator.move.ReferenceReleaser;
import io.onefold.coordinator.plan.PlannedMove;
import io.onefold.coordinator.reclaim.SpaceReclaimer;
import io.onefold.coordinator.reclaim.StrayCollector;
import io.onefold.coordinator.repair.NodeEvacuator;
import io.onefold.coordinator.repair.Scrubber;
import io.onefold.coordinator.run.ClusterMoveExecutor;
import io.onefold.coordinator.run.HintPass;
import io.onefold.coordinator.run.RunSupervisor;
import io.onefold.core.admin.DedupHint;
import io.onefold.core.admin.JobResult;
import io.onefold.core.admin.MoveRateLimit;
import io.onefold.core.admin.RunTotals;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.HintRequest;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicLong;

/** The coordinator's work, one piece at a time. Any process may do it, also while another does. */
record SimulatedCoordinator(ClusterContext links) {
  static final Duration GRACE = Duration.ofSeconds(2);
  private static final Duration REPAIR_AFTER = Duration.ofSeconds(20);

  /** Returns the number of extents moved. */
  long run(DedupHint hint) {
    NodeFanOut fanOut = roster();
    Map<NodeId, Long> horizons = new TreeMap<>();
    fanOut
        .ask(fanOut.present(), node -> new HintRequest.GetProgress(HintRequest.REAL, 0))
        .forEach((node, progress) -> horizons.put(node, progress.horizon()));
    AtomicLong moved = new AtomicLong();
    RunSupervisor supervisor =
        new RunSupervisor() {
          @Override
          public MoveRateLimit limit() {
            return MoveRateLimit.NONE;
          }

          @Override
          public void stepped(RunTotals step) {
            moved.addAndGet(step.extentsMoved());
          }
        };
    new HintPass(
            fanOut,
            links.directory(),
            new ClusterMoveExecutor(links, fanOut, new ReferenceReleaser(links)),
            supervisor,
            HintRequest.REAL)
        .run(hint, Map.of(), horizons);
    return moved.get();
  }

  /** Moves an extent whole, whether or not that pays. */
  long move(Extent extent, List<NodeId> targets) {
    PlannedMove move =
        new PlannedMove(
            extent.fingerprint(),
            extent.nodes(),
            extent.nodes(),
            1,
            List.of(new PlannedMove.Piece(0, extent.length(), targets)),
            0);
    return new ClusterMoveExecutor(links, roster(), new ReferenceReleaser(links))
        .move(List.of(move))
        .extentsMoved();
  }

  long release() {
    return new SpaceReclaimer(
            links, new ReferenceReleaser(links), new StrayCollector(links), GRACE, () -> {})
        .release();
  }

  long sweep() {
    return new StrayCollector(links).collect(false);
  }

  void compact(boolean thorough) {
    links.directory().refresh().up().forEach(node -> SpaceReclaimer.compact(links, node, thorough));
  }

  JobResult.Scrubbed scrub() {
    return Scrubber.run(links, new StrayCollector(links));
  }

  void evacuate() {
    links.directory().refresh();
    new NodeEvacuator(links, new ReferenceReleaser(links), new StrayCollector(links), REPAIR_AFTER)
        .step();
  }

  private NodeFanOut roster() {
    return new NodeFanOut(links.nodes(), links.directory().refresh().up());
  }
}
