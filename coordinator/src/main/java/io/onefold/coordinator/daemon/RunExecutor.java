package io.onefold.coordinator.daemon;

import io.onefold.coordinator.context.ClusterContext;
import io.onefold.coordinator.context.NodeFanOut;
import io.onefold.coordinator.context.RestoreGuard;
import io.onefold.coordinator.move.ReferenceReleaser;
import io.onefold.coordinator.run.ClusterMoveExecutor;
import io.onefold.coordinator.run.DryRunMoveExecutor;
import io.onefold.coordinator.run.HintPass;
import io.onefold.coordinator.run.MoveExecutor;
import io.onefold.coordinator.run.RunSupervisor;
import io.onefold.core.admin.DedupHint;
import io.onefold.core.admin.DedupRun;
import io.onefold.core.admin.MoveRateLimit;
import io.onefold.core.admin.RunTotals;
import io.onefold.core.admin.WorkState;
import io.onefold.core.concurrent.Threads;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.HintRequest;
import io.onefold.core.node.HintRequest.NodeProgress;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.topology.Topology;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.CancellationException;
import java.util.concurrent.TimeUnit;

/** One stretch of work on a run: from its start, or from the hint that the journal had reached. */
final class RunExecutor implements RunSupervisor {
  private static final Duration YOUNG = Duration.ofMinutes(5);
  private static final Duration FOR_NODES_TO_RETURN = Duration.ofSeconds(30);

  private final ClusterContext context;
  private final ReferenceReleaser releaser;
  private final DaemonClient daemon;
  private final DaemonState start;
  private final DedupRun run;
  private final long stage;
  private final RunThrottle throttle;
  private final long startedAtNanos = System.nanoTime();
  private final List<DedupRun.Step> steps = new ArrayList<>();
  private final Map<NodeId, Long> horizons = new TreeMap<>();
  private final Map<NodeId, Long> baseline = new TreeMap<>();
  private final Map<NodeId, Long> deduplicated = new TreeMap<>();
  private NodeFanOut fanOut;
  private long notedAtNanos = startedAtNanos;

  RunExecutor(
      ClusterContext context, ReferenceReleaser releaser, DaemonClient daemon, DaemonState start) {
    this.context = context;
    this.releaser = releaser;
    this.daemon = daemon;
    this.start = start;
    this.run = start.underWay().orElseThrow();
    this.stage = run.request().dryRun() ? (startedAtNanos | 1) & Long.MAX_VALUE : HintRequest.REAL;
    this.throttle = new RunThrottle(run.scheduled());
    this.fanOut = new NodeFanOut(context.nodes(), List.of());
    // What a dry run has pretended is lost with its daemon, so it starts over.
    if (start.course().isPresent() && stage == HintRequest.REAL) {
      steps.addAll(run.steps());
      horizons.putAll(start.course().get().horizons());
      baseline.putAll(start.course().get().baseline());
    }
  }

  void complete() {
    try {
      muster();
      MoveExecutor mover =
          stage == HintRequest.REAL
              ? new ClusterMoveExecutor(context, fanOut, releaser)
              : new DryRunMoveExecutor(fanOut, stage, context.directory().topology());
      HintPass pass = new HintPass(fanOut, context.directory(), mover, this, stage);
      List<DedupHint> hints = run.request().hints();
      for (int index = Math.max(0, steps.size() - 1); index < hints.size(); index++) {
        if (index == steps.size()) {
          steps.add(new DedupRun.Step(hints.get(index), RunTotals.ZERO));
          baseline.putAll(deduplicated);
        }
        note(WorkState.RUNNING);
        obey();
        pass.run(
            hints.get(index),
            start.checkpoints().getOrDefault(hints.get(index), Map.of()),
            horizons);
      }
      end(WorkState.DONE, Optional.empty());
    } catch (CancellationException e) {
      end(WorkState.CANCELLED, Optional.empty());
    }
  }

  void fail(String why) {
    end(WorkState.FAILED, Optional.of(why));
  }

  @Override
  public MoveRateLimit limit() {
    return stage == HintRequest.REAL ? daemon.state().status().limit() : MoveRateLimit.NONE;
  }

  @Override
  public void stepped(RunTotals step) {
    if (step.extentsMoved() > 0) {
      locate();
    }
    add(step);
    if (step.extentsMoved() > 0 || System.nanoTime() - notedAtNanos > TimeUnit.SECONDS.toNanos(1)) {
      note(WorkState.RUNNING);
    }
    throttle.spend(step);
    do {
      obey();
    } while (throttle.restsAMoment(limit()));
  }

  private void muster() {
    long deadline = System.nanoTime() + FOR_NODES_TO_RETURN.toNanos();
    Topology topology = context.directory().refresh();
    while (!topology.up().containsAll(horizons.keySet()) && System.nanoTime() - deadline < 0) {
      Threads.pause(Duration.ofMillis(500));
      topology = context.directory().refresh();
    }
    RestoreGuard.requireAccepted(topology);
    boolean resumed = !steps.isEmpty();
    fanOut =
        new NodeFanOut(
            context.nodes(),
            topology.select(node -> node.isUp() && (!resumed || horizons.containsKey(node.id()))));
    releaser.drain();
    Map<NodeId, NodeProgress> bearings = locate();
    if (bearings.isEmpty()) {
      throw new Refusal(RefusalReason.UNAVAILABLE, "no storage node is up");
    }
    bearings.forEach((node, own) -> horizons.putIfAbsent(node, own.horizon()));
    if (resumed) {
      add(RunTotals.ZERO);
    }
  }

  private Map<NodeId, NodeProgress> locate() {
    long age = run.scheduled() ? YOUNG.toMillis() : 0;
    Map<NodeId, NodeProgress> bearings =
        fanOut.ask(fanOut.present(), node -> new HintRequest.GetProgress(stage, age));
    bearings.forEach((node, own) -> deduplicated.put(node, own.deduplicatedBytes()));
    return bearings;
  }

  /** The nodes count what moves free, so that the figure holds through any restart. */
  private void add(RunTotals step) {
    DedupRun.Step last = steps.remove(steps.size() - 1);
    RunTotals sum = last.tally().plus(step);
    long freed =
        deduplicated.entrySet().stream()
            .mapToLong(
                node -> node.getValue() - baseline.getOrDefault(node.getKey(), node.getValue()))
            .sum();
    steps.add(
        new DedupRun.Step(
            last.hint(),
            new RunTotals(
                sum.hints(), sum.hintBytes(), sum.extentsMoved(), sum.bytesSent(), freed)));
  }

  /** Waits while the daemon is paused, and throws if the run is to end. */
  private void obey() {
    if (daemon.state().status().paused() && !isCalledOff(daemon.state())) {
      note(WorkState.PAUSED);
      Optional<DaemonState> released = Optional.empty();
      while (released.isEmpty()) {
        released =
            daemon.await(
                state -> !state.status().paused() || isCalledOff(state), Duration.ofMinutes(1));
      }
      note(WorkState.RUNNING);
      throttle.forgetPause();
    }
    if (isCalledOff(daemon.state())) {
      throw new CancellationException();
    }
  }

  private boolean isCalledOff(DaemonState state) {
    return state.cancelled() == run.id()
        || state.underWay().filter(current -> current.id() == run.id()).isEmpty();
  }

  private void note(WorkState state) {
    horizons.keySet().retainAll(fanOut.present());
    daemon.record(
        new DaemonEvent.Progressed(
            report(state, Optional.empty()),
            new RunProgress(new TreeMap<>(horizons), new TreeMap<>(baseline))));
    notedAtNanos = System.nanoTime();
  }

  private void end(WorkState state, Optional<String> error) {
    if (stage != HintRequest.REAL) {
      fanOut.ask(fanOut.present(), node -> new HintRequest.EndDryRun(stage));
    }
    Map<DedupHint, Map<NodeId, Long>> checkpoints = new TreeMap<>();
    if (state == WorkState.DONE && stage == HintRequest.REAL) {
      steps.forEach(step -> checkpoints.put(step.hint(), checkpointsAfter(step)));
    }
    daemon.record(new DaemonEvent.Ended(report(state, error), checkpoints));
  }

  /** News that others had was not matched against an absent node, so all its data is news again. */
  private Map<NodeId, Long> checkpointsAfter(DedupRun.Step step) {
    Map<NodeId, Long> checkpoints =
        new TreeMap<>(start.checkpoints().getOrDefault(step.hint(), Map.of()));
    if (step.tally().hints() > 0) {
      checkpoints.keySet().retainAll(fanOut.present());
    }
    fanOut
        .present()
        .forEach(node -> checkpoints.merge(node, horizons.getOrDefault(node, 0L), Math::max));
    return checkpoints;
  }

  private DedupRun report(WorkState state, Optional<String> error) {
    long elapsed =
        run.elapsedMillis() + TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - startedAtNanos);
    return new DedupRun(
        run.id(),
        run.request(),
        run.scheduled(),
        state,
        run.startedAtMillis(),
        elapsed,
        List.copyOf(steps),
        error);
  }
}
