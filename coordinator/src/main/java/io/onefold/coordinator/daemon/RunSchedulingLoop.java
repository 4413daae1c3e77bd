package io.onefold.coordinator.daemon;

import io.onefold.coordinator.context.ClusterContext;
import io.onefold.coordinator.move.ReferenceReleaser;
import io.onefold.coordinator.range.WorkerPool;
import io.onefold.core.admin.DedupRunRequest;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.locks.LockSupport;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The thread that starts scheduled runs, and executes or resumes whichever run the journal shows as
 * under way.
 *
 * <p>It retries a run that fails with {@code UNAVAILABLE} or {@code OVERLOADED} a limited number of
 * times; any other error fails the run. It stops when interrupted.
 */
public final class RunSchedulingLoop implements Runnable {
  private static final Logger LOG = LoggerFactory.getLogger(RunSchedulingLoop.class);
  private static final Duration POLL_INTERVAL = Duration.ofSeconds(1);

  /** A run fails after this many transient errors, such as a catalog without a quorum. */
  private static final int MAX_ATTEMPTS = 10;

  private final ClusterContext context;
  private final ReferenceReleaser releaser;
  private final DaemonClient daemon;
  private final WorkerPool workers;
  private final Optional<Duration> interval;
  private long idleSinceNanos = System.nanoTime();
  private int attempts;

  /**
   * {@code interval} is the time from the end of one run to the start of the next scheduled one.
   */
  public RunSchedulingLoop(
      ClusterContext context,
      ReferenceReleaser releaser,
      DaemonClient daemon,
      WorkerPool workers,
      Optional<Duration> interval) {
    this.workers = workers;
    this.context = context;
    this.releaser = releaser;
    this.daemon = daemon;
    this.interval = interval;
  }

  @Override
  public void run() {
    while (!Thread.currentThread().isInterrupted()) {
      try {
        daemon
            .await(state -> state.underWay().isPresent(), POLL_INTERVAL)
            .ifPresentOrElse(this::executeRun, this::startIfDue);
      } catch (RuntimeException e) {
        LOG.debug("the daemon will try again", e);
        LockSupport.parkNanos(POLL_INTERVAL.toNanos());
      }
    }
  }

  private void startIfDue() {
    boolean due =
        interval.filter(wait -> System.nanoTime() - idleSinceNanos >= wait.toNanos()).isPresent();
    if (due
        && !daemon.state().status().paused()
        && !context.directory().topology().cluster().deletesHeld()) {
      daemon.ask(
          new CoordinatorRequest.StartRun(
              DedupRunRequest.defaultAt(context.directory().topology().cluster().format()), true));
    }
  }

  private void executeRun(DurableDaemonState state) {
    RunExecutor attempt = new RunExecutor(context, releaser, daemon, workers, state);
    try {
      attempt.execute();
    } catch (RuntimeException e) {
      Refusal refusal = Refusal.from(e);
      boolean retryable =
          refusal.reason() == RefusalReason.UNAVAILABLE
              || refusal.reason() == RefusalReason.OVERLOADED;
      if (Thread.currentThread().isInterrupted() || (retryable && ++attempts < MAX_ATTEMPTS)) {
        throw refusal;
      }
      LOG.error("a run has failed: {}", refusal.getMessage(), refusal.getCause());
      attempt.fail(refusal.getMessage());
    }
    attempts = 0;
    idleSinceNanos = System.nanoTime();
  }
}
