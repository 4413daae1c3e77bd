package io.onefold.cluster.wire;

import java.time.Duration;
import java.util.concurrent.TimeUnit;

/**
 * Bounds the bytes that one service's calls hold: new calls wait while the budget is spent.
 * Thread-safe.
 */
final class MemoryBudget {
  private final long limitBytes;
  private long heldBytes;

  MemoryBudget(long limitBytes) {
    this.limitBytes = limitBytes;
  }

  /** Acquires bytes once any of the budget is free. Returns false after {@code timeout}. */
  synchronized boolean tryAcquire(int bytes, Duration timeout) throws InterruptedException {
    long deadline = System.nanoTime() + timeout.toNanos();
    while (heldBytes >= limitBytes) {
      long left = deadline - System.nanoTime();
      if (left <= 0) {
        return false;
      }
      TimeUnit.NANOSECONDS.timedWait(this, left);
    }
    heldBytes += bytes;
    return true;
  }

  /** Counts bytes that are in memory already. */
  synchronized void forceAcquire(int bytes) {
    heldBytes += bytes;
  }

  synchronized void release(int bytes) {
    heldBytes -= bytes;
    notifyAll();
  }
}
