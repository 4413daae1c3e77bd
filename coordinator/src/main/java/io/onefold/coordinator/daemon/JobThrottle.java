package io.onefold.coordinator.daemon;

import io.onefold.coordinator.job.RunningJobContext;
import io.onefold.coordinator.run.ProgressAndPaceControl;
import io.onefold.core.admin.MoveRateLimit;
import io.onefold.core.admin.RunTotals;
import java.time.Duration;

/**
 * Holds a job that moves data to the daemon's limit, pause and cancel. The job also waits while a
 * run is under way, so that the two neither move the same extents nor share the limit. Confined to
 * the job's thread.
 */
public final class JobThrottle implements ProgressAndPaceControl {
  private static final Duration CANCEL_CHECK_INTERVAL = Duration.ofMillis(100);

  private final DaemonClient daemon;
  private final RunningJobContext job;
  private final RunThrottle throttle = new RunThrottle(false);

  public JobThrottle(DaemonClient daemon, RunningJobContext job) {
    this.daemon = daemon;
    this.job = job;
  }

  @Override
  public MoveRateLimit limit() {
    return daemon.state().status().limit();
  }

  @Override
  public void stepped(RunTotals step) {
    throttle.recordStep(step);
    do {
      awaitTurn();
    } while (throttle.sleepIfNeeded(limit()));
  }

  private void awaitTurn() {
    do {
      job.throwIfCancelled();
      job.showPaused(daemon.state().status().paused());
    } while (daemon.await(JobThrottle::isIdle, CANCEL_CHECK_INTERVAL).isEmpty());
    job.throwIfCancelled();
    job.showPaused(false);
  }

  private static boolean isIdle(DurableDaemonState state) {
    return !state.status().paused()
        && state.underWay().filter(run -> !run.request().dryRun()).isEmpty();
  }
}
