package io.onefold.coordinator.daemon;

import io.onefold.coordinator.context.BatchSplitter;
import io.onefold.coordinator.context.ClusterContext;
import io.onefold.coordinator.context.NodeFanOut;
import io.onefold.coordinator.context.RestoreGuard;
import io.onefold.coordinator.hint.FoundExtent;
import io.onefold.coordinator.move.ReferenceReleaser;
import io.onefold.coordinator.range.AssignedRangeTask;
import io.onefold.coordinator.range.RangeFindings;
import io.onefold.coordinator.range.WorkerRequest;
import io.onefold.coordinator.range.WorkerRequest.WorkerStatus;
import io.onefold.coordinator.run.ProgressAndPaceControl;
import io.onefold.core.admin.MoveRateLimit;
import io.onefold.core.admin.RunTotals;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.DedupNodeRequest;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;

/**
 * One assignment at a worker. Its thread does the work, and stops between steps until the
 * singleton's next poll. Polls may come from any thread.
 */
final class RunningRangeTask implements Runnable, ProgressAndPaceControl {
  /**
   * Without a limit to obey, the work stops about this often, to report and to learn of a pause.
   */
  private static final Duration STOP_INTERVAL = Duration.ofMillis(250);

  private static final Duration POLL_WAIT = Duration.ofSeconds(1);

  /** Work that gets no poll for this long ends. After a longer pause, its range is done again. */
  private static final Duration ORPHAN_TIMEOUT = Duration.ofHours(1);

  /** The features and holders in one page of a result, which must fit a message. */
  private static final int MAX_PAGE_ITEMS = 1 << 15;

  private final ClusterContext context;
  private final long id;
  private final AssignedRangeTask assignment;
  private final NodeFanOut fanOut;

  // Confined to the work's thread.
  private final RunThrottle dutyCycle;
  private RunTotals totals = RunTotals.ZERO;
  private long resumedAtNanos = System.nanoTime();

  // Guarded by this.
  private MoveRateLimit limit;
  private RunTotals reported = RunTotals.ZERO;
  private long stops;
  private long stopsSeen;
  private boolean abandoned;
  private Optional<RangeFindings> result = Optional.empty();
  private Optional<Refusal> failure = Optional.empty();

  RunningRangeTask(
      ClusterContext context, long id, AssignedRangeTask assignment, MoveRateLimit limit) {
    this.context = context;
    this.id = id;
    this.assignment = assignment;
    this.limit = limit;
    this.fanOut = new NodeFanOut(context.nodes(), assignment.horizons().keySet());
    this.dutyCycle = new RunThrottle(assignment.scheduled());
  }

  long id() {
    return id;
  }

  @Override
  public void run() {
    Optional<RangeFindings> found = Optional.empty();
    Refusal error = new Refusal(RefusalReason.INTERNAL, "the range's thread has died");
    try {
      RestoreGuard.requireAccepted(context.directory().refresh());
      found =
          Optional.of(
              new HintPassRunner(
                      context,
                      fanOut,
                      new ReferenceReleaser(context),
                      this,
                      assignment.runHints(),
                      DedupNodeRequest.REAL)
                  .run(assignment));
    } catch (RuntimeException e) {
      error = Refusal.from(e);
    } finally {
      end(found, error);
    }
  }

  @Override
  public synchronized MoveRateLimit limit() {
    return limit;
  }

  /**
   * The singleton enforces the limit. A scheduled run's share of the time holds for each worker.
   */
  @Override
  public void stepped(RunTotals step) {
    totals = totals.plus(step);
    dutyCycle.recordStep(step);
    boolean isLimited =
        !limit().equals(MoveRateLimit.NONE) && (step.extentsMoved() > 0 || step.bytesSent() > 0);
    do {
      if (isLimited || System.nanoTime() - resumedAtNanos > STOP_INTERVAL.toNanos()) {
        stop();
        resumedAtNanos = System.nanoTime();
        isLimited = false;
      }
      throwIfAbandoned();
    } while (dutyCycle.sleepIfNeeded(MoveRateLimit.NONE));
  }

  synchronized WorkerStatus poll(WorkerRequest.Poll poll) {
    limit = poll.limit();
    stopsSeen = Math.max(stopsSeen, poll.stopsSeen());
    notifyAll();
    await(() -> stops > poll.stopsSeen() || result.isPresent() || failure.isPresent(), POLL_WAIT);
    // Nodes that fail while this process stops are not at fault, so they are not reported.
    throwIfAbandoned();
    if (failure.isPresent()) {
      throw failure.get();
    }
    Map<NodeId, String> failedNodes = new TreeMap<>(fanOut.failures());
    // The fault is probably this process's, so another worker should try these nodes.
    if (failedNodes.keySet().containsAll(assignment.horizons().keySet())) {
      throw new Refusal(RefusalReason.UNAVAILABLE, "the coordinator reaches no storage node");
    }
    List<FoundExtent> found = result.map(RangeFindings::found).orElse(List.of());
    List<List<FoundExtent>> pages =
        BatchSplitter.byWeight(
            found.subList(Math.min(poll.foundSeen(), found.size()), found.size()),
            MAX_PAGE_ITEMS,
            extent -> extent.holders().size() + extent.features().size() + extent.sketch().size());
    return new WorkerStatus(
        stops,
        reported,
        failedNodes,
        result.map(whole -> whole.withFound(pages.isEmpty() ? List.of() : pages.get(0))),
        pages.size() > 1);
  }

  synchronized void abandon() {
    abandoned = true;
    notifyAll();
  }

  private synchronized void stop() {
    reported = totals;
    stops++;
    notifyAll();
    if (!await(() -> stopsSeen >= stops, ORPHAN_TIMEOUT)) {
      abandoned = true;
    }
  }

  private synchronized void end(Optional<RangeFindings> found, Refusal error) {
    reported = totals;
    result = found;
    failure = found.isPresent() ? Optional.empty() : Optional.of(error);
    notifyAll();
  }

  private synchronized void throwIfAbandoned() {
    if (abandoned) {
      throw new Refusal(RefusalReason.UNAVAILABLE, "the coordinator has given up this range");
    }
  }

  /**
   * Returns whether the condition came true before the timeout, and before the work was abandoned.
   */
  private synchronized boolean await(BooleanSupplier condition, Duration timeout) {
    long deadline = System.nanoTime() + timeout.toNanos();
    try {
      while (!condition.getAsBoolean() && !abandoned && deadline - System.nanoTime() > 0) {
        TimeUnit.NANOSECONDS.timedWait(this, deadline - System.nanoTime());
      }
      return condition.getAsBoolean();
    } catch (InterruptedException e) {
      throw Refusal.interrupted(e);
    }
  }
}
