package io.onefold.oracle.store;

import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Holds the snapshots that backups and other oracles read page by page. Thread-safe. The number of
 * dumps is limited, and idle ones expire; reading an expired dump fails with UNAVAILABLE.
 */
public final class OpenDumps implements AutoCloseable {
  private static final class Dump {
    final CatalogStore.ReadView readView;
    long usedNanos = System.nanoTime();

    Dump(CatalogStore.ReadView readView) {
      this.readView = readView;
    }
  }

  private static final int MAX_OPEN = 8;
  private static final Duration IDLE_TIMEOUT = Duration.ofMinutes(5);

  private final CatalogStore store;
  private final Map<Long, Dump> open = new HashMap<>();

  public OpenDumps(CatalogStore store) {
    this.store = store;
  }

  /** Opens a snapshot under a name that the reader chose. Idempotent. */
  public synchronized LogPosition open(long name) {
    if (!open.containsKey(name) && open.size() == MAX_OPEN) {
      throw new Refusal(
          RefusalReason.OVERLOADED,
          MAX_OPEN + " copies of the catalog are being made; try again later");
    }
    return open.computeIfAbsent(name, absent -> new Dump(store.read())).readView.position();
  }

  public synchronized DumpPage read(long name, byte[] from) {
    Dump dump = open.get(name);
    if (dump == null) {
      throw new Refusal(
          RefusalReason.UNAVAILABLE, "the oracle no longer holds this copy; start again");
    }
    dump.usedNanos = System.nanoTime();
    return DumpPage.read(dump.readView.view(), from);
  }

  public synchronized void end(long name) {
    Optional.ofNullable(open.remove(name)).ifPresent(dump -> dump.readView.close());
  }

  /** Closes the dumps that have been idle for too long. */
  public synchronized void expire() {
    long now = System.nanoTime();
    Map.copyOf(open)
        .forEach(
            (name, dump) -> {
              if (now - dump.usedNanos > IDLE_TIMEOUT.toNanos()) {
                end(name);
              }
            });
  }

  @Override
  public synchronized void close() {
    List.copyOf(open.keySet()).forEach(this::end);
  }
}
