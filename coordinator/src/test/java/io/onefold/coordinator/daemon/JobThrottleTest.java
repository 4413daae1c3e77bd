package io.onefold.coordinator.daemon;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.onefold.coordinator.job.RunningJobContext;
import io.onefold.core.admin.DedupHintKind;
import io.onefold.core.admin.DedupRun;
import io.onefold.core.admin.DedupRunRequest;
import io.onefold.core.admin.JobProgress;
import io.onefold.core.admin.JobResult;
import io.onefold.core.admin.RunTotals;
import io.onefold.core.admin.WorkState;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import org.junit.jupiter.api.Test;

class JobThrottleTest {
  /** A job that counts how often it is asked, and is cancelled at the fourth time. */
  private static final class CountingJob implements RunningJobContext {
    int checks;
    boolean paused;

    @Override
    public void report(JobProgress progress) {}

    @Override
    public void report(JobProgress progress, JobResult soFar) {}

    @Override
    public Optional<JobResult> resultSoFar() {
      return Optional.empty();
    }

    @Override
    public void showPaused(boolean value) {
      paused = value;
    }

    @Override
    public void throwIfCancelled() {
      if (++checks == 4) {
        throw new CancellationException();
      }
    }
  }

  private final CountingJob job = new CountingJob();

  @Test
  void aJobWaitsForARun() {
    assertThatThrownBy(() -> stepAfter(started(false))).isInstanceOf(CancellationException.class);
    assertThat(job.paused).isFalse();
  }

  @Test
  void aJobDoesNotWaitForAnEstimate() {
    stepAfter(started(true));
    assertThat(job.checks).isLessThan(4);
  }

  @Test
  void aPausedJobSaysSoAndCanBeCancelled() {
    assertThatThrownBy(() -> stepAfter(new DaemonJournalEvent.Paused(true)))
        .isInstanceOf(CancellationException.class);
    assertThat(job.paused).isTrue();
  }

  private static DaemonJournalEvent started(boolean dryRun) {
    DedupRunRequest request = new DedupRunRequest(List.of(DedupHintKind.SWEEP), dryRun);
    return new DaemonJournalEvent.Started(
        new DedupRun(1, request, false, WorkState.RUNNING, 0, 0, List.of(), Optional.empty()));
  }

  private void stepAfter(DaemonJournalEvent event) {
    DaemonClient daemon =
        new DaemonClient(
            new DaemonClient.Transport() {
              @Override
              public <R> R ask(CoordinatorRequest<R> request) {
                throw new AssertionError("a throttle only reads");
              }
            });
    daemon.publish(DurableDaemonState.INITIAL.after(event));
    new JobThrottle(daemon, job).stepped(RunTotals.ZERO);
  }
}
