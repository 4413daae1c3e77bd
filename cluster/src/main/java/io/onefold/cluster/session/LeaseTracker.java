package io.onefold.cluster.session;

import io.onefold.core.manifest.Epoch;
import io.onefold.core.manifest.EpochLease;
import io.onefold.core.manifest.EpochLeaseSource;
import io.onefold.core.manifest.UniqueName;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Tracks the open leases of one process. The fence must not pass the epoch of the oldest.
 * Thread-safe. Refuses to open a lease until the process has had a session.
 */
public final class LeaseTracker implements EpochLeaseSource {
  private final NavigableMap<Epoch, Integer> open = new TreeMap<>();
  private final AtomicLong serial = new AtomicLong();
  private @Nullable Epoch session;
  private Epoch current = Epoch.ZERO;

  @Override
  public synchronized EpochLease open() {
    if (session == null) {
      throw new Refusal(RefusalReason.UNAVAILABLE, "this process has not reached the catalog yet");
    }
    Epoch epoch = current;
    long sessionNumber = session.number();
    open.merge(epoch, 1, Integer::sum);
    AtomicBoolean closed = new AtomicBoolean();
    return new EpochLease() {
      @Override
      public UniqueName nextName() {
        return new UniqueName(epoch, sessionNumber, serial.incrementAndGet());
      }

      @Override
      public void close() {
        if (closed.compareAndSet(false, true)) {
          unpin(epoch);
        }
      }
    };
  }

  /** Makes later leases use the session that began with this epoch. */
  public synchronized void begin(Epoch opened) {
    session = opened;
    current = opened;
  }

  /** Gives later leases this epoch, and returns the pin: the oldest epoch that is still in use. */
  public synchronized Epoch advance(Epoch epoch) {
    current = current.orLater(epoch);
    return open.isEmpty() || current.isBefore(open.firstKey()) ? current : open.firstKey();
  }

  private synchronized void unpin(Epoch epoch) {
    open.compute(epoch, (key, count) -> count == null || count == 1 ? null : count - 1);
  }
}
