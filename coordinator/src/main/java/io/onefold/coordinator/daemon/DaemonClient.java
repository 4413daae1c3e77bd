package io.onefold.coordinator.daemon;

import io.onefold.core.rpc.Refusal;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Lets ordinary threads read the daemon actor's latest durable state and send it requests.
 *
 * <p>Thread-safe. Calls block, and throw a {@code Refusal} if a request fails or the thread is
 * interrupted.
 */
public final class DaemonClient {
  /**
   * Sends a request to the coordinator. Blocks until the answer arrives, or throws a {@code
   * Refusal}.
   */
  public interface Transport {
    <R> R ask(CoordinatorRequest<R> request);
  }

  private final Transport transport;
  private @Nullable DurableDaemonState state;

  public DaemonClient(Transport transport) {
    this.transport = transport;
  }

  public synchronized void publish(DurableDaemonState latest) {
    state = latest;
    notifyAll();
  }

  /** Returns the latest state, first waiting until the daemon has replayed its journal. */
  public DurableDaemonState state() {
    while (true) {
      Optional<DurableDaemonState> known = await(any -> true, Duration.ofMinutes(1));
      if (known.isPresent()) {
        return known.get();
      }
    }
  }

  /** Returns the state as soon as it satisfies {@code condition}, or empty after the timeout. */
  synchronized Optional<DurableDaemonState> await(
      Predicate<DurableDaemonState> condition, Duration timeout) {
    long deadline = System.nanoTime() + timeout.toNanos();
    try {
      while (state == null || !condition.test(state)) {
        long remainingNanos = deadline - System.nanoTime();
        if (remainingNanos <= 0) {
          return Optional.empty();
        }
        TimeUnit.NANOSECONDS.timedWait(this, remainingNanos);
      }
      return Optional.of(state);
    } catch (InterruptedException e) {
      throw Refusal.interrupted(e);
    }
  }

  public <R> R ask(CoordinatorRequest<R> request) {
    return transport.ask(request);
  }

  public void record(DaemonJournalEvent event) {
    transport.ask(new CoordinatorRequest.RecordEvent(event));
  }
}
