package io.onefold.core.concurrent;

import io.onefold.core.rpc.Refusal;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;

/** How a thread waits for another. The simulation replaces it, so as to wait in simulated time. */
public interface Waiter {
  Waiter BLOCKING =
      new Waiter() {
        @Override
        public void await(CountDownLatch event, Duration timeout) {
          try {
            boolean unused = event.await(timeout.toNanos(), TimeUnit.NANOSECONDS);
          } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
          }
        }

        @Override
        public <T> T join(CompletableFuture<T> result) {
          try {
            return result.join();
          } catch (CompletionException e) {
            throw Refusal.from(e);
          }
        }
      };

  /** Waits for the event, the timeout or an interrupt. The interrupt stays set. */
  void await(CountDownLatch event, Duration timeout);

  /** Waits for the result despite interrupts, and throws its failure as a {@link Refusal}. */
  <T> T join(CompletableFuture<T> result);
}
