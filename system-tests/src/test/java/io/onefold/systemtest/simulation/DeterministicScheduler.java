package io.onefold.systemtest.simulation;

import static java.util.Comparator.comparingLong;

import io.onefold.core.concurrent.Threads;
import java.util.Objects;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.concurrent.Semaphore;
import org.jspecify.annotations.Nullable;

/**
 * Threads that take turns in a time of their own. One runs at once, and it gives way only when it
 * sleeps, to whichever wakes first. So the order of all steps follows from the lengths of the
 * sleeps.
 */
final class DeterministicScheduler {
  private record Sleeper(long wakesAtMillis, long ticket, Semaphore turn) {}

  private final Queue<Sleeper> sleepers =
      new PriorityQueue<>(comparingLong(Sleeper::wakesAtMillis).thenComparingLong(Sleeper::ticket));
  private long nowMillis;
  private long tickets;
  private @Nullable Throwable failure;

  long nowMillis() {
    return nowMillis;
  }

  /** The work begins when the caller next gives way. */
  void start(Runnable work) {
    Semaphore turn = enqueue(nowMillis);
    Threads.named("fiber")
        .newThread(
            () -> {
              turn.acquireUninterruptibly();
              try {
                work.run();
              } catch (RuntimeException | Error e) {
                fail(e);
              }
              wakeNext();
            })
        .start();
  }

  void sleep(long millis) {
    Semaphore turn = enqueue(nowMillis + millis);
    wakeNext();
    turn.acquireUninterruptibly();
  }

  /** Waits for all the others to end, and throws the first failure of any. */
  void join() {
    while (!sleepers.isEmpty()) {
      sleep(60_000);
    }
    if (failure != null) {
      throw new AssertionError(failure.getMessage(), failure);
    }
  }

  /** Keeps a failure, which the code under test might otherwise swallow. */
  void fail(Throwable cause) {
    failure = Objects.requireNonNullElse(failure, cause);
  }

  boolean hasFailed() {
    return failure != null;
  }

  private Semaphore enqueue(long wakesAtMillis) {
    Semaphore turn = new Semaphore(0);
    sleepers.add(new Sleeper(wakesAtMillis, ++tickets, turn));
    return turn;
  }

  private void wakeNext() {
    Sleeper next = sleepers.remove();
    nowMillis = next.wakesAtMillis();
    next.turn().release();
  }
}
