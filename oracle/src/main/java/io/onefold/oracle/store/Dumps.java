package io.onefold.oracle.store;

import io.onefold.core.call.Reason;
import io.onefold.core.call.Refusal;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The states of the catalog that are being read page by page, for a backup or another oracle. */
public final class Dumps implements AutoCloseable {
  private static final class Open {
    final Store.Reading reading;
    long usedNanos = System.nanoTime();

    Open(Store.Reading reading) {
      this.reading = reading;
    }
  }

  private static final int MAX_OPEN = 8;
  private static final Duration IDLE = Duration.ofMinutes(5);

  private final Store store;
  private final Map<Long, Open> open = new HashMap<>();

  public Dumps(Store store) {
    this.store = store;
  }

  /** Holds the present state under a name that the reader chose. May be repeated. */
  public synchronized Mark open(long name) {
    if (!open.containsKey(name) && open.size() == MAX_OPEN) {
      throw new Refusal(
          Reason.OVERLOADED, MAX_OPEN + " copies of the catalog are being made; try again later");
    }
    return open.computeIfAbsent(name, absent -> new Open(store.read())).reading.mark();
  }

  public synchronized Page read(long name, byte[] from) {
    Open dump = open.get(name);
    if (dump == null) {
      throw new Refusal(Reason.UNAVAILABLE, "the oracle no longer holds this copy; start again");
    }
    dump.usedNanos = System.nanoTime();
    return Page.read(dump.reading.view(), from);
  }

  public synchronized void end(long name) {
    Optional.ofNullable(open.remove(name)).ifPresent(dump -> dump.reading.close());
  }

  /** Ends the dumps whose readers have gone away. */
  public synchronized void expire() {
    long now = System.nanoTime();
    Map.copyOf(open)
        .forEach(
            (name, dump) -> {
              if (now - dump.usedNanos > IDLE.toNanos()) {
                end(name);
              }
            });
  }

  @Override
  public synchronized void close() {
    List.copyOf(open.keySet()).forEach(this::end);
  }
}
