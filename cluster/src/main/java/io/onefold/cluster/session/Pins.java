package io.onefold.cluster.session;

import io.onefold.core.call.Reason;
import io.onefold.core.call.Refusal;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.manifest.Lease;
import io.onefold.core.manifest.Leases;
import io.onefold.core.manifest.Name;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** The leases of one process. The oldest of them is the epoch that the fence must not pass. */
public final class Pins implements Leases {
  private final NavigableMap<Epoch, Integer> open = new TreeMap<>();
  private final AtomicLong serial = new AtomicLong();
  private @Nullable Epoch session;
  private Epoch current = Epoch.ZERO;

  @Override
  public synchronized Lease open() {
    if (session == null) {
      throw new Refusal(Reason.UNAVAILABLE, "this process has not reached the catalog yet");
    }
    Epoch epoch = current;
    long sessionNumber = session.number();
    open.merge(epoch, 1, Integer::sum);
    AtomicBoolean closed = new AtomicBoolean();
    return new Lease() {
      @Override
      public Name nextName() {
        return new Name(epoch, sessionNumber, serial.incrementAndGet());
      }

      @Override
      public void close() {
        if (closed.compareAndSet(false, true)) {
          unpin(epoch);
        }
      }
    };
  }

  /** From now on, names are those of the session that began with this epoch. */
  public synchronized void begin(Epoch opened) {
    session = opened;
    current = opened;
  }

  /** Gives later leases this epoch, and returns the pin. */
  public synchronized Epoch advance(Epoch epoch) {
    current = current.orLater(epoch);
    return open.isEmpty() || current.isBefore(open.firstKey()) ? current : open.firstKey();
  }

  private synchronized void unpin(Epoch epoch) {
    open.compute(epoch, (key, count) -> count == null || count == 1 ? null : count - 1);
  }
}
