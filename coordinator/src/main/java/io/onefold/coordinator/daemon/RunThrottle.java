package io.onefold.coordinator.daemon;

import io.onefold.core.admin.MoveRateLimit;
import io.onefold.core.admin.RunTotals;
import io.onefold.core.concurrent.Threads;
import java.time.Duration;

/**
 * Makes a run rest after each step. It asks for the limit anew each moment, so a change acts at
 * once.
 */
final class RunThrottle {
  private static final Duration MOMENT = Duration.ofMillis(50);

  /**
   * A scheduled run works one part in this many of the time. Clients lose more than that part: the
   * nodes go on compacting after a step.
   */
  private static final int SCHEDULED_SHARE = 6;

  private final boolean scheduled;
  private long stepBeganNanos = System.nanoTime();
  private long workedNanos;
  private RunTotals step = RunTotals.ZERO;

  RunThrottle(boolean scheduled) {
    this.scheduled = scheduled;
  }

  void spend(RunTotals latest) {
    step = latest;
    workedNanos = System.nanoTime() - stepBeganNanos;
  }

  /** Answers false, without a rest, once the step has lasted as long as it should. */
  boolean restsAMoment(MoveRateLimit limit) {
    double seconds =
        Math.max(
            seconds(step.extentsMoved(), limit.movesPerSecond()),
            seconds(step.bytesSent(), limit.bytesPerSecond()));
    long dueNanos = Math.max((long) (seconds * 1e9), scheduled ? SCHEDULED_SHARE * workedNanos : 0);
    long leftNanos = dueNanos - (System.nanoTime() - stepBeganNanos);
    if (leftNanos <= 0) {
      stepBeganNanos = System.nanoTime();
      return false;
    }
    Threads.pause(Duration.ofNanos(Math.min(leftNanos, MOMENT.toNanos())));
    return true;
  }

  /** The time of a pause is not work, and has paid for the step before it. */
  void forgetPause() {
    stepBeganNanos = System.nanoTime();
    spend(RunTotals.ZERO);
  }

  private static double seconds(long amount, long perSecond) {
    return perSecond == 0 ? 0 : (double) amount / perSecond;
  }
}
