package io.onefold.coordinator.daemon;

import io.onefold.coordinator.context.ClusterContext;
import io.onefold.coordinator.context.NodeFanOut;
import io.onefold.coordinator.context.RestoreGuard;
import io.onefold.coordinator.hint.SearchRange;
import io.onefold.coordinator.move.ReferenceReleaser;
import io.onefold.coordinator.range.DistributedHintPass;
import io.onefold.coordinator.range.RangeDispatcher;
import io.onefold.coordinator.range.WorkerPool;
import io.onefold.coordinator.run.ProgressAndPaceControl;
import io.onefold.core.admin.DedupHintKind;
import io.onefold.core.admin.DedupRun;
import io.onefold.core.admin.MoveRateLimit;
import io.onefold.core.admin.RunTotals;
import io.onefold.core.admin.WorkState;
import io.onefold.core.codec.Formats;
import io.onefold.core.concurrent.Threads;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.DedupNodeRequest;
import io.onefold.core.node.DedupNodeRequest.NodeProgress;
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

/**
 * Executes one attempt at a dedup run, from its start or from the hint that the journal had
 * reached.
 *
 * <p>Confined to the scheduler's thread. It journals its progress between steps, so that another
 * attempt can resume the run if this one throws or the process dies.
 *
 * <p>With several coordinators, it hands each hint of a real run out to them in ranges.
 */
final class RunExecutor implements ProgressAndPaceControl {
  /** A scheduled run skips extents that are younger than this. */
  private static final Duration MIN_EXTENT_AGE = Duration.ofMinutes(5);

  private static final Duration NODE_RETURN_TIMEOUT = Duration.ofSeconds(30);

  private final ClusterContext context;
  private final ReferenceReleaser releaser;
  private final DaemonClient daemon;
  private final WorkerPool workers;
  private final DurableDaemonState initialState;
  private final DedupRun run;
  private final long dryRunId;

  private final long startedAtNanos = System.nanoTime();
  private final List<DedupRun.Step> steps = new ArrayList<>();
  private final Map<NodeId, Long> horizons = new TreeMap<>();
  private final Map<NodeId, Long> baseline = new TreeMap<>();
  private final Map<NodeId, Long> deduplicatedBytes = new TreeMap<>();
  private NodeFanOut fanOut;

  /** Present once a hint of this attempt has been split. */
  private Optional<RangeDispatcher> dispatcher = Optional.empty();

  private boolean splitting;
  private RunThrottle throttle;
  private Optional<List<SearchRange>> rangesLeft = Optional.empty();
  private long recordedAtNanos = startedAtNanos;

  RunExecutor(
      ClusterContext context,
      ReferenceReleaser releaser,
      DaemonClient daemon,
      WorkerPool workers,
      DurableDaemonState initialState) {
    this.workers = workers;
    this.context = context;
    this.releaser = releaser;
    this.daemon = daemon;
    this.initialState = initialState;
    this.run = initialState.underWay().orElseThrow();
    this.dryRunId =
        run.request().dryRun() ? (startedAtNanos | 1) & Long.MAX_VALUE : DedupNodeRequest.REAL;
    this.throttle = new RunThrottle(run.scheduled());
    this.fanOut = new NodeFanOut(context.nodes(), List.of());
    // A dry run's simulated moves do not carry over to a new attempt, so it starts over.
    if (initialState.progress().isPresent() && dryRunId == DedupNodeRequest.REAL) {
      steps.addAll(run.steps());
      horizons.putAll(initialState.progress().get().horizons());
      baseline.putAll(initialState.progress().get().baseline());
      rangesLeft = initialState.progress().get().ranges();
    }
  }

  void execute() {
    try {
      selectNodes();
      HintPassRunner passes =
          new HintPassRunner(context, fanOut, releaser, this, run.request().hints(), dryRunId);
      List<DedupHintKind> hints = run.request().hints();
      for (int index = Math.max(0, steps.size() - 1); index < hints.size(); index++) {
        if (index == steps.size()) {
          steps.add(new DedupRun.Step(hints.get(index), RunTotals.ZERO));
          baseline.putAll(deduplicatedBytes);
          rangesLeft = Optional.empty();
        }
        recordProgress(WorkState.RUNNING);
        checkPauseAndCancel();
        runHint(passes, hints.get(index));
      }
      end(WorkState.DONE, Optional.empty());
    } catch (CancellationException e) {
      end(WorkState.CANCELLED, Optional.empty());
    }
  }

  private void runHint(HintPassRunner passes, DedupHintKind hint) {
    Map<NodeId, Long> checkpoints = initialState.checkpoints().getOrDefault(hint, Map.of());
    // A dry run's simulated moves are numbered in one process. At format 1, some have no worker.
    splitting =
        dryRunId == DedupNodeRequest.REAL
            && context.directory().topology().cluster().format() > Formats.FIRST
            && workers.members().size() > 1;
    // Workers keep to a scheduled run's share of the time themselves.
    throttle = new RunThrottle(run.scheduled() && !splitting);
    if (!splitting) {
      passes.run(hint, checkpoints, horizons);
      return;
    }
    if (dispatcher.isEmpty()) {
      dispatcher = Optional.of(new RangeDispatcher(workers, fanOut, this, run.coordinators()));
    }
    new DistributedHintPass(dispatcher.get(), fanOut, run, hint, checkpoints, horizons)
        .run(
            context.directory().topology(),
            rangesLeft,
            left -> {
              rangesLeft = Optional.of(left);
              recordProgress(WorkState.RUNNING);
            });
    // A worker that died may have left its releases queued.
    releaser.drain();
    catchUpWithWorkers();
  }

  /** Waits until no worker moves anything, and brings the totals up to date. */
  private void catchUpWithWorkers() {
    if (splitting) {
      RunTotals unseen = dispatcher.orElseThrow().awaitStops();
      fetchNodeProgress();
      addToTotals(unseen);
    }
  }

  void fail(String error) {
    end(WorkState.FAILED, Optional.of(error));
  }

  @Override
  public MoveRateLimit limit() {
    return dryRunId == DedupNodeRequest.REAL ? daemon.state().status().limit() : MoveRateLimit.NONE;
  }

  @Override
  public void stepped(RunTotals step) {
    boolean overdue = System.nanoTime() - recordedAtNanos > TimeUnit.SECONDS.toNanos(1);
    // Workers report too often to ask all nodes each time.
    boolean countFreed = splitting ? overdue : step.extentsMoved() > 0;
    if (countFreed) {
      fetchNodeProgress();
    }
    addToTotals(step);
    if (countFreed || overdue) {
      recordProgress(WorkState.RUNNING);
    }
    throttle.recordStep(step);
    do {
      checkPauseAndCancel();
    } while (throttle.sleepIfNeeded(limit()));
  }

  /**
   * Chooses the participating nodes and their horizons. A resumed run first waits for its nodes.
   */
  private void selectNodes() {
    long deadline = System.nanoTime() + NODE_RETURN_TIMEOUT.toNanos();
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
    Map<NodeId, NodeProgress> progressByNode = fetchNodeProgress();
    if (progressByNode.isEmpty()) {
      throw new Refusal(RefusalReason.UNAVAILABLE, "no storage node is up");
    }
    progressByNode.forEach((node, progress) -> horizons.putIfAbsent(node, progress.horizon()));
    if (resumed) {
      addToTotals(RunTotals.ZERO);
    }
  }

  private Map<NodeId, NodeProgress> fetchNodeProgress() {
    long age = run.scheduled() ? MIN_EXTENT_AGE.toMillis() : 0;
    Map<NodeId, NodeProgress> progressByNode =
        fanOut.ask(fanOut.present(), node -> new DedupNodeRequest.GetProgress(dryRunId, age));
    progressByNode.forEach(
        (node, progress) -> deduplicatedBytes.put(node, progress.deduplicatedBytes()));
    return progressByNode;
  }

  /**
   * Adds a step to the current hint's totals. Freed bytes come from the nodes' counters, so the
   * figure survives restarts.
   */
  private void addToTotals(RunTotals step) {
    DedupRun.Step last = steps.remove(steps.size() - 1);
    RunTotals sum = last.totals().plus(step);
    long freed =
        deduplicatedBytes.entrySet().stream()
            .mapToLong(
                node -> node.getValue() - baseline.getOrDefault(node.getKey(), node.getValue()))
            .sum();
    steps.add(
        new DedupRun.Step(
            last.hint(),
            new RunTotals(
                sum.hints(), sum.hintBytes(), sum.extentsMoved(), sum.bytesSent(), freed)));
  }

  /** Blocks while the daemon is paused, and throws if the run has been cancelled or has ended. */
  private void checkPauseAndCancel() {
    if (daemon.state().status().paused() && !isCancelled(daemon.state())) {
      catchUpWithWorkers();
      recordProgress(WorkState.PAUSED);
      Optional<DurableDaemonState> unpaused = Optional.empty();
      while (unpaused.isEmpty()) {
        unpaused =
            daemon.await(
                state -> !state.status().paused() || isCancelled(state), Duration.ofMinutes(1));
      }
      recordProgress(WorkState.RUNNING);
      throttle.resetAfterPause();
    }
    if (isCancelled(daemon.state())) {
      catchUpWithWorkers();
      throw new CancellationException();
    }
  }

  private boolean isCancelled(DurableDaemonState state) {
    return state.cancelled() == run.id()
        || state.underWay().filter(current -> current.id() == run.id()).isEmpty();
  }

  private void recordProgress(WorkState state) {
    horizons.keySet().retainAll(fanOut.present());
    daemon.record(
        new DaemonJournalEvent.Progressed(
            report(state, Optional.empty()),
            new RunResumeState(new TreeMap<>(horizons), new TreeMap<>(baseline), rangesLeft)));
    recordedAtNanos = System.nanoTime();
  }

  private void end(WorkState state, Optional<String> error) {
    if (dryRunId != DedupNodeRequest.REAL) {
      fanOut.ask(fanOut.present(), node -> new DedupNodeRequest.EndDryRun(dryRunId));
    }
    Map<DedupHintKind, Map<NodeId, Long>> checkpoints = new TreeMap<>();
    if (state == WorkState.DONE && dryRunId == DedupNodeRequest.REAL) {
      steps.forEach(step -> checkpoints.put(step.hint(), checkpointsAfter(step)));
    }
    daemon.record(new DaemonJournalEvent.Ended(report(state, error), checkpoints));
  }

  /**
   * The other nodes' new extents were not compared with an absent node. So that node loses its
   * checkpoint, and the next run treats all its extents as new.
   */
  private Map<NodeId, Long> checkpointsAfter(DedupRun.Step step) {
    Map<NodeId, Long> checkpoints =
        new TreeMap<>(initialState.checkpoints().getOrDefault(step.hint(), Map.of()));
    if (step.totals().hints() > 0) {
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
        error,
        dispatcher.map(RangeDispatcher::work).orElse(run.coordinators()));
  }
}
