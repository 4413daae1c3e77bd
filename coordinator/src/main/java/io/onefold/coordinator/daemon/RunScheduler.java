package io.onefold.coordinator.daemon;

import io.onefold.coordinator.context.ClusterContext;
import io.onefold.coordinator.move.ReferenceReleaser;
import io.onefold.core.admin.DedupRunRequest;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.locks.LockSupport;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The thread that starts scheduled runs, and does or resumes whichever run the journal shows. */
public final class RunScheduler implements Runnable {
  private static final Logger LOG = LoggerFactory.getLogger(RunScheduler.class);
  private static final Duration PERIOD = Duration.ofSeconds(1);

  /** A run that is broken off this often, as by a catalog without a majority, has failed. */
  private static final int ATTEMPTS = 10;

  private final ClusterContext context;
  private final ReferenceReleaser releaser;
  private final DaemonClient daemon;
  private final Optional<Duration> every;
  private long idleSinceNanos = System.nanoTime();
  private int attempts;

  /** {@code every} is the rest between one run and the next scheduled one. */
  public RunScheduler(
      ClusterContext context,
      ReferenceReleaser releaser,
      DaemonClient daemon,
      Optional<Duration> every) {
    this.context = context;
    this.releaser = releaser;
    this.daemon = daemon;
    this.every = every;
  }

  @Override
  public void run() {
    while (!Thread.currentThread().isInterrupted()) {
      try {
        daemon
            .await(state -> state.underWay().isPresent(), PERIOD)
            .ifPresentOrElse(this::carryOn, this::startIfDue);
      } catch (RuntimeException e) {
        LOG.debug("the daemon will try again", e);
        LockSupport.parkNanos(PERIOD.toNanos());
      }
    }
  }

  private void startIfDue() {
    boolean due =
        every.filter(rest -> System.nanoTime() - idleSinceNanos >= rest.toNanos()).isPresent();
    if (due
        && !daemon.state().status().paused()
        && !context.directory().topology().cluster().deletesHeld()) {
      daemon.ask(new CoordinatorRequest.StartRun(DedupRunRequest.DEFAULT, true));
    }
  }

  private void carryOn(DaemonState state) {
    RunExecutor attempt = new RunExecutor(context, releaser, daemon, state);
    try {
      attempt.complete();
    } catch (RuntimeException e) {
      Refusal refusal = Refusal.from(e);
      boolean passing =
          refusal.reason() == RefusalReason.UNAVAILABLE
              || refusal.reason() == RefusalReason.OVERLOADED;
      if (Thread.currentThread().isInterrupted() || (passing && ++attempts < ATTEMPTS)) {
        throw refusal;
      }
      LOG.error("a run has failed: {}", refusal.getMessage(), refusal.getCause());
      attempt.fail(refusal.getMessage());
    }
    attempts = 0;
    idleSinceNanos = System.nanoTime();
  }
}
