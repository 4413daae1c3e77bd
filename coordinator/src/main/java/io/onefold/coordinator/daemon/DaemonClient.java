package io.onefold.coordinator.daemon;

import io.onefold.core.rpc.Refusal;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Where threads meet the daemon: they see its latest state here, and send it requests. */
public final class DaemonClient {
  /** Blocks, and throws a refusal. */
  public interface Transport {
    <R> R ask(CoordinatorRequest<R> request);
  }

  private final Transport line;
  private @Nullable DaemonState state;

  public DaemonClient(Transport line) {
    this.line = line;
  }

  public synchronized void publish(DaemonState latest) {
    state = latest;
    notifyAll();
  }

  /** Waits until the daemon has read its journal. */
  public DaemonState state() {
    while (true) {
      Optional<DaemonState> known = await(any -> true, Duration.ofMinutes(1));
      if (known.isPresent()) {
        return known.get();
      }
    }
  }

  /** The state, as soon as it is as wanted; empty if that takes longer. */
  synchronized Optional<DaemonState> await(Predicate<DaemonState> wanted, Duration patience) {
    long deadline = System.nanoTime() + patience.toNanos();
    try {
      while (state == null || !wanted.test(state)) {
        long left = deadline - System.nanoTime();
        if (left <= 0) {
          return Optional.empty();
        }
        TimeUnit.NANOSECONDS.timedWait(this, left);
      }
      return Optional.of(state);
    } catch (InterruptedException e) {
      throw Refusal.interrupted(e);
    }
  }

  public <R> R ask(CoordinatorRequest<R> request) {
    return line.ask(request);
  }

  public void record(DaemonEvent event) {
    line.ask(new CoordinatorRequest.RecordEvent(event));
  }
}
