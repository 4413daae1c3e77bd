package io.onefold.systemtest.simulation;

import static java.util.Comparator.comparingLong;

import io.onefold.core.concurrent.Threads;
import io.onefold.core.concurrent.Waiter;
import io.onefold.core.rpc.Refusal;
import java.time.Duration;
import java.util.Objects;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Semaphore;
import org.jspecify.annotations.Nullable;

/**
 * Runs threads one at a time, in simulated time. A thread yields only when it sleeps, and the
 * thread that wakes first runs next. So the lengths of the sleeps determine the order of all steps.
 */
final class DeterministicScheduler implements Waiter {
  private static final int POLL_MILLIS = 20;

  /** Few uploads overlap in a simulation, so waits for others to join are this much longer. */
  private static final int WAIT_FACTOR = 100;

  private record Sleeper(long wakesAtMillis, long sequence, Semaphore turn) {}

  private final Queue<Sleeper> sleepers =
      new PriorityQueue<>(
          comparingLong(Sleeper::wakesAtMillis).thenComparingLong(Sleeper::sequence));
  private long nowMillis;
  private long lastSequence;
  private @Nullable Throwable failure;

  long nowMillis() {
    return nowMillis;
  }

  /** Starts a thread, which first runs when the caller sleeps. */
  void start(Runnable work) {
    Semaphore turn = enqueue(nowMillis);
    Threads.named("simulated")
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

  @Override
  public void await(CountDownLatch event, Duration timeout) {
    long end = nowMillis + WAIT_FACTOR * timeout.toMillis();
    while (event.getCount() > 0 && nowMillis < end) {
      sleep(POLL_MILLIS);
    }
  }

  @Override
  public <T> T join(CompletableFuture<T> result) {
    while (!result.isDone()) {
      sleep(POLL_MILLIS);
    }
    return Refusal.join(result);
  }

  /** Waits for all other threads to end, and throws the first recorded failure. */
  void join() {
    while (!sleepers.isEmpty()) {
      sleep(60_000);
    }
    if (failure != null) {
      throw new AssertionError(failure.getMessage(), failure);
    }
  }

  /** Records a failure, which the code under test might otherwise swallow. */
  void fail(Throwable cause) {
    failure = Objects.requireNonNullElse(failure, cause);
  }

  boolean hasFailed() {
    return failure != null;
  }

  private Semaphore enqueue(long wakesAtMillis) {
    Semaphore turn = new Semaphore(0);
    sleepers.add(new Sleeper(wakesAtMillis, ++lastSequence, turn));
    return turn;
  }

  private void wakeNext() {
    Sleeper next = sleepers.remove();
    nowMillis = next.wakesAtMillis();
    next.turn().release();
  }
}
