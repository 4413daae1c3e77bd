package io.onefold.cluster.wire;

import java.time.Duration;
import java.util.concurrent.TimeUnit;

/** Bounds the bytes that one service's calls hold: new calls wait while the budget is spent. */
final class MemoryBudget {
  private final long limitBytes;
  private long heldBytes;

  MemoryBudget(long limitBytes) {
    this.limitBytes = limitBytes;
  }

  /** Takes bytes once the budget has any room, or gives up after {@code patience}. */
  synchronized boolean admit(int bytes, Duration patience) throws InterruptedException {
    long deadline = System.nanoTime() + patience.toNanos();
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
  synchronized void take(int bytes) {
    heldBytes += bytes;
  }

  synchronized void give(int bytes) {
    heldBytes -= bytes;
    notifyAll();
  }
}
