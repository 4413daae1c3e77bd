package io.onefold.admin.api;

import io.onefold.core.concurrent.Threads;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.Semaphore;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;

/**
 * Blocks an admin request until a run or job ends, by polling the coordinator. The coordinator may
 * be remote and may fail over, so an unavailable one is retried until a timeout, after which the
 * {@link Refusal} is thrown. Thread-safe.
 */
final class RunAndJobWaiter {
  /** Longer than it takes to mark a coordinator's process down and start the daemon in another. */
  static final Duration UNAVAILABLE_TIMEOUT = Duration.ofSeconds(90);

  /** Each waiter holds a thread of the admin port, which must keep some for probes. */
  static final int MAX_WAITERS = 32;

  private static final long MIN_POLL_MILLIS = 5;
  private static final long MAX_POLL_MILLIS = 250;
  private static final int MAX_UNEXPLAINED_CONFLICTS = 3;

  private final Semaphore slots = new Semaphore(MAX_WAITERS);
  private final Readiness readiness;
  private final Clock clock;
  private volatile boolean stopping;

  RunAndJobWaiter(Readiness readiness, Clock clock) {
    this.readiness = readiness;
    this.clock = clock;
  }

  /** Fails every wait with a refusal, so that none delays shutdown. */
  void stop() {
    stopping = true;
  }

  /**
   * Runs {@code steps} in one of the waiter slots. Refuses with {@code OVERLOADED} if none is free.
   */
  <T> T withWait(Function<Wait, T> steps) {
    if (!slots.tryAcquire()) {
      throw new Refusal(
          RefusalReason.OVERLOADED, MAX_WAITERS + " requests are waiting already; try again later");
    }
    try {
      return steps.apply(new Wait());
    } finally {
      slots.release();
    }
  }

  /** The polling state of one request. Not thread-safe. */
  final class Wait {
    private final long startMillis = clock.millis();
    private boolean everSucceeded;

    /**
     * Starts work, after waiting for any conflicting work to end. Throws the conflict if no running
     * work explains it, as when the daemon is paused.
     */
    <T> T start(Supplier<T> start, BooleanSupplier hasConflict) {
      int unexplained = 0;
      while (true) {
        try {
          return callWithRetry(start);
        } catch (Refusal refusal) {
          if (refusal.reason() != RefusalReason.CONFLICT) {
            throw refusal;
          }
          unexplained = callWithRetry(hasConflict::getAsBoolean) ? 0 : unexplained + 1;
          if (unexplained == MAX_UNEXPLAINED_CONFLICTS) {
            throw refusal;
          }
          until(hasConflict::getAsBoolean, busy -> !busy);
        }
      }
    }

    /** Polls until {@code isFinal} accepts the result, and returns that result. */
    <T> T until(Supplier<T> call, Predicate<T> isFinal) {
      T result = callWithRetry(call);
      while (!isFinal.test(result)) {
        pause();
        result = callWithRetry(call);
      }
      return result;
    }

    /**
     * Retries while the coordinator is unavailable. Fails at once if no call has succeeded yet and
     * this process is not ready.
     */
    private <T> T callWithRetry(Supplier<T> call) {
      Instant deadline = clock.instant().plus(UNAVAILABLE_TIMEOUT);
      while (true) {
        try {
          T result = call.get();
          everSucceeded = true;
          return result;
        } catch (Refusal refusal) {
          if (refusal.reason() != RefusalReason.UNAVAILABLE
              || clock.instant().isAfter(deadline)
              || !(everSucceeded || readiness.notReadyReasons().isEmpty())) {
            throw refusal;
          }
        }
        pause();
      }
    }

    /** Sleeps for a tenth of the time waited so far, within the poll interval's bounds. */
    private void pause() {
      if (stopping) {
        throw new Refusal(RefusalReason.UNAVAILABLE, "this process is stopping; ask again later");
      }
      long millis = (clock.millis() - startMillis) / 10;
      Threads.pause(
          Duration.ofMillis(Math.max(MIN_POLL_MILLIS, Math.min(MAX_POLL_MILLIS, millis))));
    }
  }
}
