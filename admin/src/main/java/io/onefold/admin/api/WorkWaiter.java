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
 * Waiting for work, by asking after it. The coordinator may be in another process, and may fail
 * over meanwhile, so it is allowed to be out of reach for a while.
 */
final class WorkWaiter {
  /** Longer than it takes to down a coordinator's process and start the daemon in another. */
  static final Duration PATIENCE = Duration.ofSeconds(90);

  /** Each waiter holds a thread of the admin port, which must keep some for probes. */
  static final int MAX_WAITERS = 32;

  private static final long MIN_PAUSE_MILLIS = 5;
  private static final long MAX_PAUSE_MILLIS = 250;
  private static final int MAX_UNEXPLAINED_CONFLICTS = 3;

  private final Semaphore places = new Semaphore(MAX_WAITERS);
  private final Readiness readiness;
  private final Clock clock;
  private volatile boolean stopping;

  WorkWaiter(Readiness readiness, Clock clock) {
    this.readiness = readiness;
    this.clock = clock;
  }

  /** Ends every wait with a refusal, so that none holds up the end of the process. */
  void stop() {
    stopping = true;
  }

  /** Does the steps of one caller's wait. */
  <T> T during(Function<Wait, T> steps) {
    if (!places.tryAcquire()) {
      throw new Refusal(
          RefusalReason.OVERLOADED, MAX_WAITERS + " requests are waiting already; try again later");
    }
    try {
      return steps.apply(new Wait());
    } finally {
      places.release();
    }
  }

  /** One caller's wait. */
  final class Wait {
    private final long beganMillis = clock.millis();
    private boolean everAnswered;

    /**
     * Starts work as soon as none is in its way. A conflict is the answer if no work under way
     * explains it, as when the daemon is paused.
     */
    <T> T start(Supplier<T> start, BooleanSupplier inTheWay) {
      int unexplained = 0;
      while (true) {
        try {
          return ask(start);
        } catch (Refusal refusal) {
          if (refusal.reason() != RefusalReason.CONFLICT) {
            throw refusal;
          }
          unexplained = ask(inTheWay::getAsBoolean) ? 0 : unexplained + 1;
          if (unexplained == MAX_UNEXPLAINED_CONFLICTS) {
            throw refusal;
          }
          until(inTheWay::getAsBoolean, busy -> !busy);
        }
      }
    }

    /** Asks until the answer is the final one, and returns that. */
    <T> T until(Supplier<T> question, Predicate<T> isFinal) {
      T answer = ask(question);
      while (!isFinal.test(answer)) {
        pause();
        answer = ask(question);
      }
      return answer;
    }

    /** A cluster that was out of order from the start is reported at once. */
    private <T> T ask(Supplier<T> question) {
      Instant deadline = clock.instant().plus(PATIENCE);
      while (true) {
        try {
          T answer = question.get();
          everAnswered = true;
          return answer;
        } catch (Refusal refusal) {
          if (refusal.reason() != RefusalReason.UNAVAILABLE
              || clock.instant().isAfter(deadline)
              || !(everAnswered || readiness.obstacles().isEmpty())) {
            throw refusal;
          }
        }
        pause();
      }
    }

    /** Adds about a tenth to the time that short work takes. */
    private void pause() {
      if (stopping) {
        throw new Refusal(RefusalReason.UNAVAILABLE, "this process is stopping; ask again later");
      }
      long millis = (clock.millis() - beganMillis) / 10;
      Threads.pause(
          Duration.ofMillis(Math.max(MIN_PAUSE_MILLIS, Math.min(MAX_PAUSE_MILLIS, millis))));
    }
  }
}
