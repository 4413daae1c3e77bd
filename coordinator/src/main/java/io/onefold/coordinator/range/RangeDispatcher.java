package io.onefold.coordinator.range;

import static java.util.Comparator.comparingLong;

import io.onefold.coordinator.context.NodeFanOut;
import io.onefold.coordinator.hint.FoundExtent;
import io.onefold.coordinator.range.WorkerRequest.WorkerStatus;
import io.onefold.coordinator.run.ProgressAndPaceControl;
import io.onefold.core.admin.CoordinatorRunTotals;
import io.onefold.core.admin.RunTotals;
import io.onefold.core.rpc.ProcessAddress;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.TreeMap;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.BiConsumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Hands ranges to idle workers, polls them, and hands out again the range of one that fails.
 *
 * <p>A worker stops between its steps until the next poll, which is sent only after the {@link
 * ProgressAndPaceControl} has seen those steps. So one supervisor paces all workers, and its limit
 * holds for the cluster. A worker that was given up may still finish a step, which is safe, as
 * every move is.
 *
 * <p>Confined to the run's thread. Answers reach it through a queue that holds one for each worker.
 */
public final class RangeDispatcher implements RangeTaskDistributor {
  private static final Logger LOG = LoggerFactory.getLogger(RangeDispatcher.class);

  /** Bounds the singleton's memory, since it groups one window of each worker. */
  private static final int MAX_WORKERS = 32;

  private static final int MAX_ATTEMPTS_AT_A_RANGE = 5;
  private static final int MAX_UNANSWERED_POLLS = 4;

  /**
   * A worker that answers this many polls in a row without a step is stuck. Each waits a second, so
   * this is ten minutes, well over any request's timeout. A worker that a pause or the limit holds
   * gets no polls.
   */
  private static final int MAX_POLLS_WITHOUT_A_STEP = 600;

  /** How long a worker that has failed gets no range. */
  private static final Duration BACKOFF = Duration.ofSeconds(30);

  /** A range, and the worker of each of its failed attempts. */
  private record Waiting(AssignedRangeTask assignment, List<ProcessAddress> failedBy) {}

  /** One worker's attempt at one range. */
  private static final class Attempt {
    final long id = ThreadLocalRandom.current().nextLong();
    final long startedAtNanos = System.nanoTime();
    final ProcessAddress worker;
    final Waiting range;
    final List<FoundExtent> found = new ArrayList<>();
    boolean begun;
    long stops;
    int unanswered;
    int pollsWithoutAStep;
    RunTotals totals = RunTotals.ZERO;

    /** Whether a poll is under way. If not, the worker is stopped or the attempt is over. */
    boolean polling;

    Optional<RangeFindings> result = Optional.empty();
    Optional<Refusal> failure = Optional.empty();

    Attempt(ProcessAddress worker, Waiting range) {
      this.worker = worker;
      this.range = range;
    }
  }

  private record Answered(Attempt attempt, CompletableFuture<WorkerStatus> status) {}

  private final WorkerPool pool;
  private final NodeFanOut fanOut;
  private final ProgressAndPaceControl supervisor;
  private final Duration backoff;
  private final Map<ProcessAddress, Attempt> attempts = new LinkedHashMap<>();
  private final Map<ProcessAddress, Long> failedAtNanos = new HashMap<>();
  private final Map<String, CoordinatorRunTotals> work = new TreeMap<>();
  private final BlockingQueue<Answered> answers = new LinkedBlockingQueue<>();
  private final Queue<Attempt> stopped = new ArrayDeque<>();
  private RunTotals unreported = RunTotals.ZERO;
  private Refusal lastFailure = new Refusal(RefusalReason.UNAVAILABLE, "no coordinator is up");

  /**
   * Nodes that fail a worker are excluded from {@code fanOut}. {@code earlier} is the work of the
   * run's earlier attempts.
   */
  public RangeDispatcher(
      WorkerPool pool,
      NodeFanOut fanOut,
      ProgressAndPaceControl supervisor,
      List<CoordinatorRunTotals> earlier) {
    this(pool, fanOut, supervisor, earlier, BACKOFF);
  }

  RangeDispatcher(
      WorkerPool pool,
      NodeFanOut fanOut,
      ProgressAndPaceControl supervisor,
      List<CoordinatorRunTotals> earlier,
      Duration backoff) {
    this.backoff = backoff;
    this.pool = pool;
    this.fanOut = fanOut;
    this.supervisor = supervisor;
    earlier.forEach(this::credit);
  }

  @Override
  public int workers() {
    return Math.max(1, usableWorkers().size());
  }

  /** What each coordinator has done so far. */
  public List<CoordinatorRunTotals> work() {
    return List.copyOf(work.values());
  }

  /**
   * Throws the last worker's failure if none is left, or a range has failed too often. After it has
   * thrown, only {@link #work} may be called.
   */
  @Override
  public void runAll(
      List<AssignedRangeTask> assignments, BiConsumer<RangeTask, RangeFindings> done) {
    Deque<Waiting> waiting = new ArrayDeque<>();
    assignments.forEach(assignment -> waiting.add(new Waiting(assignment, List.of())));
    try {
      while (!waiting.isEmpty() || !attempts.isEmpty()) {
        handOut(waiting);
        Attempt attempt = nextStopped();
        supervisor.stepped(takeUnreported());
        if (attempt.result.isPresent()) {
          end(attempt);
          done.accept(attempt.range.assignment().task(), attempt.result.get());
        } else if (attempt.failure.isPresent()) {
          end(attempt);
          waiting.addFirst(retryOf(attempt, attempt.failure.get()));
        } else {
          poll(attempt);
        }
      }
    } finally {
      List.copyOf(attempts.values()).forEach(this::end);
    }
  }

  /**
   * Waits until every worker has stopped, and returns the steps that the supervisor has not seen.
   * The supervisor calls it before it pauses or aborts the run.
   */
  public RunTotals awaitStops() {
    while (attempts.values().stream().anyMatch(attempt -> attempt.polling)) {
      receive();
    }
    return takeUnreported();
  }

  private List<ProcessAddress> usableWorkers() {
    failedAtNanos.values().removeIf(at -> System.nanoTime() - at >= backoff.toNanos());
    return pool.members().stream()
        .filter(worker -> !failedAtNanos.containsKey(worker))
        .limit(MAX_WORKERS)
        .toList();
  }

  /**
   * The idle worker that has been busy least gets the first range. A range goes back to a worker
   * that has failed it only if all usable workers have.
   */
  private void handOut(Deque<Waiting> waiting) {
    List<ProcessAddress> usable = usableWorkers();
    for (ProcessAddress worker : usable.stream().sorted(comparingLong(this::busyMillis)).toList()) {
      if (attempts.containsKey(worker)) {
        continue;
      }
      Optional<Waiting> next =
          waiting.stream()
              .filter(
                  range ->
                      !range.failedBy().contains(worker) || range.failedBy().containsAll(usable))
              .findFirst();
      if (next.isPresent()) {
        waiting.remove(next.get());
        Attempt attempt = new Attempt(worker, next.get());
        attempts.put(worker, attempt);
        poll(attempt);
      }
    }
    if (attempts.isEmpty()) {
      throw lastFailure;
    }
  }

  private long busyMillis(ProcessAddress worker) {
    CoordinatorRunTotals soFar = work.get(worker.toString());
    return soFar == null ? 0 : soFar.busyMillis();
  }

  private void poll(Attempt attempt) {
    attempt.polling = true;
    CompletableFuture<WorkerStatus> status =
        pool.ask(
            attempt.worker,
            new WorkerRequest.Poll(
                attempt.id,
                attempt.begun ? Optional.empty() : Optional.of(attempt.range.assignment()),
                attempt.stops,
                supervisor.limit().dividedBy(workers()),
                attempt.found.size()));
    var unused =
        status.whenComplete((value, failure) -> answers.add(new Answered(attempt, status)));
  }

  /** Returns an attempt that is over or whose worker has stopped. They take turns. */
  private Attempt nextStopped() {
    while (stopped.isEmpty()) {
      receive();
    }
    return stopped.remove();
  }

  private void receive() {
    Answered answered;
    try {
      answered = answers.take();
    } catch (InterruptedException e) {
      throw Refusal.interrupted(e);
    }
    Attempt attempt = answered.attempt();
    boolean hasStopped;
    try {
      hasStopped = accept(attempt, Refusal.join(answered.status()));
    } catch (Refusal refusal) {
      hasStopped =
          !(refusal.getCause() instanceof TimeoutException)
              || ++attempt.unanswered == MAX_UNANSWERED_POLLS
              || !pool.members().contains(attempt.worker);
      attempt.failure = hasStopped ? Optional.of(refusal) : Optional.empty();
    }
    if (hasStopped) {
      attempt.polling = false;
      stopped.add(attempt);
    } else {
      poll(attempt);
    }
  }

  /** Returns whether the worker has stopped or ended. Throws a refusal if it is stuck. */
  private boolean accept(Attempt attempt, WorkerStatus status) {
    attempt.begun = true;
    attempt.unanswered = 0;
    status.failedNodes().forEach(fanOut::exclude);
    RunTotals steps = status.totals().minus(attempt.totals);
    attempt.totals = status.totals();
    unreported = unreported.plus(steps);
    credit(
        new CoordinatorRunTotals(
            attempt.worker.toString(), 0, 0, 0, steps.hintBytes(), steps.extentsMoved()));
    if (status.result().isPresent()) {
      attempt.found.addAll(status.result().get().found());
      attempt.result =
          status
              .result()
              .filter(last -> !status.moreFound())
              .map(last -> last.withFound(attempt.found));
      return attempt.result.isPresent();
    }
    boolean isNewStop = status.stops() > attempt.stops;
    attempt.stops = status.stops();
    attempt.pollsWithoutAStep = isNewStop ? 0 : attempt.pollsWithoutAStep + 1;
    if (attempt.pollsWithoutAStep == MAX_POLLS_WITHOUT_A_STEP) {
      throw new Refusal(
          RefusalReason.UNAVAILABLE,
          "coordinator " + attempt.worker + " has made no progress for ten minutes");
    }
    return isNewStop;
  }

  private Waiting retryOf(Attempt attempt, Refusal failure) {
    LOG.warn("coordinator {} has lost its range: {}", attempt.worker, failure.getMessage());
    failedAtNanos.put(attempt.worker, System.nanoTime());
    lastFailure = failure;
    List<ProcessAddress> failedBy = new ArrayList<>(attempt.range.failedBy());
    failedBy.add(attempt.worker);
    if (failedBy.size() == MAX_ATTEMPTS_AT_A_RANGE) {
      throw failure;
    }
    return new Waiting(attempt.range.assignment(), failedBy);
  }

  private void end(Attempt attempt) {
    attempts.remove(attempt.worker);
    var unused = pool.ask(attempt.worker, new WorkerRequest.Abandon(attempt.id));
    credit(
        new CoordinatorRunTotals(
            attempt.worker.toString(),
            attempt.result.isPresent() ? 1 : 0,
            attempt.failure.isPresent() ? 1 : 0,
            TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - attempt.startedAtNanos),
            0,
            0));
  }

  private void credit(CoordinatorRunTotals more) {
    work.merge(more.address(), more, CoordinatorRunTotals::plus);
  }

  private RunTotals takeUnreported() {
    RunTotals steps = unreported;
    unreported = RunTotals.ZERO;
    return steps;
  }
}
