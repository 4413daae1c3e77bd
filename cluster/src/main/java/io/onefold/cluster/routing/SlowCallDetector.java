package io.onefold.cluster.routing;

import java.time.Duration;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.LongSupplier;
import java.util.function.Supplier;

/** Tells whether one of the calls that it has run is taking too long. Thread-safe. */
final class SlowCallDetector {
  /** Compared by identity, since calls may start at the same time. */
  private static final class Call {
    final long startNanos;

    Call(long startNanos) {
      this.startNanos = startNanos;
    }
  }

  private static final Duration LIMIT = Duration.ofSeconds(1);

  private final LongSupplier ticker;
  private final Queue<Call> running = new ConcurrentLinkedQueue<>();

  /** {@code ticker} gives nanoseconds, as {@link System#nanoTime} does. */
  SlowCallDetector(LongSupplier ticker) {
    this.ticker = ticker;
  }

  <R> R run(Supplier<R> work) {
    Call call = new Call(ticker.getAsLong());
    running.add(call);
    try {
      return work.get();
    } finally {
      running.remove(call);
    }
  }

  boolean isStalled() {
    Call oldest = running.peek();
    return oldest != null && ticker.getAsLong() - oldest.startNanos > LIMIT.toNanos();
  }
}
