package io.onefold.coordinator.rebalance;

import io.onefold.coordinator.context.ClusterContext;
import io.onefold.coordinator.context.NodeFanOut;
import io.onefold.coordinator.context.RestoreGuard;
import io.onefold.coordinator.move.ReferenceReleaser;
import io.onefold.coordinator.run.ProgressAndPaceControl;
import io.onefold.core.admin.JobProgress;
import io.onefold.core.admin.JobResult.Rebalanced;
import io.onefold.core.admin.MoveRateLimit;
import io.onefold.core.admin.NodeFailure;
import io.onefold.core.admin.RunTotals;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.topology.NodeReport;
import io.onefold.core.topology.ObservedNode;
import io.onefold.core.topology.Topology;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BiConsumer;

/**
 * Runs one rebalance: makes passes over the nodes until they are level, cheap moves first.
 *
 * <p>Confined to one thread. It keeps no plan, so after a failure it can start over from the nodes'
 * figures. A node that fails is left out of that pass, and keeps its share. It throws a {@code
 * Refusal} if the catalog fails, and whatever the supervisor throws.
 */
public final class RebalanceJob {
  /**
   * The bytes that a move may duplicate for each that it moves, from the first passes to the last.
   */
  private static final List<Double> DUPLICATION_STEPS = List.of(0.01, 0.03, 0.08, 0.2, 0.5);

  /** A pass that moved something is repeated, since its moves may allow others. */
  private static final int MAX_PASSES_PER_STEP = 3;

  /**
   * One rebalance adds at most this share to the stored bytes, even if the nodes then stay uneven.
   */
  private static final double MAX_GROWTH = 0.045;

  private final ClusterContext context;
  private final ReferenceReleaser releaser;
  private final List<DataLeveler> steps;
  private final ProgressAndPaceControl supervisor;
  private final BiConsumer<JobProgress, Rebalanced> listener;

  /** The latest report of each serving node that has been up during this job. */
  private final Map<NodeId, NodeReport> reports = new TreeMap<>();

  private long extentsMoved;
  private long bytesSent;
  private long bytesMoved;
  private long bytesDuplicated;
  private long expectedBytes;
  private long maxDuplicatedBytes;
  private long imbalancePercent;

  /** {@code listener} is told the progress and the result so far, after each batch. */
  public RebalanceJob(
      ClusterContext context,
      ReferenceReleaser releaser,
      ProgressAndPaceControl supervisor,
      BiConsumer<JobProgress, Rebalanced> listener) {
    this(context, releaser, supervisor, listener, RelatedExtentWindowReader.MAX_WEIGHT);
  }

  RebalanceJob(
      ClusterContext context,
      ReferenceReleaser releaser,
      ProgressAndPaceControl supervisor,
      BiConsumer<JobProgress, Rebalanced> listener,
      int maxWindowWeight) {
    this.context = context;
    this.releaser = releaser;
    this.steps =
        List.of(
            new SealedDataRebalancer(context),
            new ReplicaSpaceBalancer(context, releaser, maxWindowWeight));
    this.supervisor = supervisor;
    this.listener = listener;
  }

  /** {@code soFar} is what an earlier attempt at this job last reported. */
  public Rebalanced run(Optional<Rebalanced> soFar) {
    soFar.ifPresent(this::carryOver);
    Pass pass = new Pass(0);
    for (double maxDuplication : DUPLICATION_STEPS) {
      long movedBefore = -1;
      for (int count = 0; count < MAX_PASSES_PER_STEP && extentsMoved > movedBefore; count++) {
        movedBefore = extentsMoved;
        supervisor.stepped(RunTotals.ZERO);
        pass = new Pass(maxDuplication);
        if (pass.measure().isLevel()) {
          return pass.outcome();
        }
        for (DataLeveler step : steps) {
          step.run(pass);
        }
      }
    }
    return pass.outcome();
  }

  private void carryOver(Rebalanced soFar) {
    extentsMoved = soFar.extentsMoved();
    bytesSent = soFar.bytesSent();
    bytesMoved = soFar.bytesMoved();
    bytesDuplicated = soFar.bytesDuplicated();
  }

  private void report() {
    listener.accept(
        new JobProgress(bytesMoved, Math.max(bytesMoved, expectedBytes), JobProgress.Unit.BYTES),
        result(false, List.of()));
  }

  private Rebalanced result(boolean level, List<NodeFailure> failedNodes) {
    return new Rebalanced(
        extentsMoved,
        bytesSent,
        bytesMoved,
        Math.max(0, bytesDuplicated),
        imbalancePercent,
        level,
        failedNodes);
  }

  private final class Pass implements RebalancePassContext {
    private final double maxDuplication;
    private final NodeFanOut fanOut =
        new NodeFanOut(context.nodes(), context.directory().refresh().up());

    Pass(double maxDuplication) {
      this.maxDuplication = maxDuplication;
    }

    @Override
    public NodeFanOut fanOut() {
      return fanOut;
    }

    @Override
    public RebalanceSpaceModel measure() {
      releaser.drain();
      Topology topology = context.directory().refresh();
      RestoreGuard.requireAccepted(topology);
      topology
          .nodes()
          .values()
          .forEach(node -> node.report().ifPresent(report -> reports.put(node.id(), report)));
      reports.keySet().retainAll(topology.select(ObservedNode::isServing));
      List<NodeId> available =
          topology.select(node -> fanOut.present().contains(node.id()) && obstacle(node).isEmpty());
      RebalanceSpaceModel fills =
          new RebalanceSpaceModel(topology, reports.values(), Set.copyOf(available));
      expectedBytes = bytesMoved + fills.excessBytes();
      maxDuplicatedBytes = (long) (MAX_GROWTH * (fills.storedBytes() - bytesDuplicated));
      imbalancePercent = Math.round(100 * fills.imbalance());
      report();
      return fills;
    }

    @Override
    public double maxDuplication() {
      return maxDuplication;
    }

    @Override
    public long duplicationBudget() {
      return Math.max(0, maxDuplicatedBytes - bytesDuplicated);
    }

    @Override
    public MoveRateLimit limit() {
      return supervisor.limit();
    }

    @Override
    public void checkPauseAndCancel() {
      supervisor.stepped(RunTotals.ZERO);
    }

    @Override
    public void moved(long extents, long sent, long freed, long added) {
      extentsMoved += extents;
      bytesSent += sent;
      bytesMoved += freed;
      bytesDuplicated += added - freed;
      report();
      supervisor.stepped(new RunTotals(0, 0, extents, sent, 0));
    }

    Rebalanced outcome() {
      RebalanceSpaceModel fills = measure();
      List<NodeFailure> failed =
          fills.topology().nodes().values().stream()
              .filter(ObservedNode::isServing)
              .flatMap(
                  node -> obstacle(node).map(error -> new NodeFailure(node.id(), error)).stream())
              .toList();
      return result(fills.isLevel(), failed);
    }

    /** Why the node can neither give nor take, if so. */
    private Optional<String> obstacle(ObservedNode node) {
      return node.report()
          .map(NodeReport::fault)
          .orElse(Optional.of("it is down"))
          .or(() -> Optional.ofNullable(fanOut.failures().get(node.id())));
    }
  }
}
