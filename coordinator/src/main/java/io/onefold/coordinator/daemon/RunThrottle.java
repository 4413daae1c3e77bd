package io.onefold.coordinator.daemon;

import io.onefold.core.admin.MoveRateLimit;
import io.onefold.core.admin.RunTotals;
import io.onefold.core.concurrent.Threads;
import java.time.Duration;

/**
 * Delays a run after each step, to enforce the move rate limit and a scheduled run's duty cycle. It
 * sleeps in short slices, so that a changed limit applies at once. Not thread-safe.
 */
final class RunThrottle {
  private static final Duration SLEEP_SLICE = Duration.ofMillis(50);

  /**
   * A scheduled run works for 1/N of the time. Clients are slowed for longer than that, because the
   * nodes keep compacting after a step.
   */
  private static final int SCHEDULED_TIME_DIVISOR = 6;

  private final boolean scheduled;
  private long stepBeganNanos = System.nanoTime();
  private long workedNanos;
  private RunTotals step = RunTotals.ZERO;

  RunThrottle(boolean scheduled) {
    this.scheduled = scheduled;
  }

  void recordStep(RunTotals latest) {
    step = latest;
    workedNanos = System.nanoTime() - stepBeganNanos;
  }

  /**
   * Sleeps for one slice and returns true, or returns false at once if the last step needs no more
   * delay.
   */
  boolean sleepIfNeeded(MoveRateLimit limit) {
    double seconds =
        Math.max(
            seconds(step.extentsMoved(), limit.movesPerSecond()),
            seconds(step.bytesSent(), limit.bytesPerSecond()));
    long dueNanos =
        Math.max((long) (seconds * 1e9), scheduled ? SCHEDULED_TIME_DIVISOR * workedNanos : 0);
    long remainingNanos = dueNanos - (System.nanoTime() - stepBeganNanos);
    if (remainingNanos <= 0) {
      stepBeganNanos = System.nanoTime();
      return false;
    }
    Threads.pause(Duration.ofNanos(Math.min(remainingNanos, SLEEP_SLICE.toNanos())));
    return true;
  }

  /** A pause does not count as work, and it cancels the delay that the previous step required. */
  void resetAfterPause() {
    stepBeganNanos = System.nanoTime();
    recordStep(RunTotals.ZERO);
  }

  private static double seconds(long amount, long perSecond) {
    return perSecond == 0 ? 0 : (double) amount / perSecond;
  }
}
