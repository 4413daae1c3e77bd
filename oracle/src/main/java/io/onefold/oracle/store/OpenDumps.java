package io.onefold.oracle.store;

import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The states of the catalog that are being read page by page, for a backup or another oracle. */
public final class OpenDumps implements AutoCloseable {
  private static final class Open {
    final CatalogStore.ReadView reading;
    long usedNanos = System.nanoTime();

    Open(CatalogStore.ReadView reading) {
      this.reading = reading;
    }
  }

  private static final int MAX_OPEN = 8;
  private static final Duration IDLE = Duration.ofMinutes(5);

  private final CatalogStore store;
  private final Map<Long, Open> open = new HashMap<>();

  public OpenDumps(CatalogStore store) {
    this.store = store;
  }

  /** Holds the present state under a name that the reader chose. May be repeated. */
  public synchronized LogPosition open(long name) {
    if (!open.containsKey(name) && open.size() == MAX_OPEN) {
      throw new Refusal(
          RefusalReason.OVERLOADED,
          MAX_OPEN + " copies of the catalog are being made; try again later");
    }
    return open.computeIfAbsent(name, absent -> new Open(store.read())).reading.mark();
  }

  public synchronized DumpPage read(long name, byte[] from) {
    Open dump = open.get(name);
    if (dump == null) {
      throw new Refusal(
          RefusalReason.UNAVAILABLE, "the oracle no longer holds this copy; start again");
    }
    dump.usedNanos = System.nanoTime();
    return DumpPage.read(dump.reading.view(), from);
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
