package io.onefold.gateway.content;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.manifest.NodeId;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Places small extents that are written concurrently on the same nodes, so that they share one
 * fsync on each node. If they were spread over many nodes, each would need its own. Thread-safe.
 * The placement policy's failures pass through.
 */
final class PlacementBatcher {
  /** The nodes chosen for one or more extents. Close it once they have responded. */
  final class Batch implements AutoCloseable {
    private final Epoch epoch;
    private final List<NodeId> nodes;
    private final Set<Fingerprint> extents = new HashSet<>();

    private Batch(Epoch epoch, List<NodeId> nodes) {
      this.epoch = epoch;
      this.nodes = nodes;
    }

    List<NodeId> nodes() {
      return nodes;
    }

    @Override
    public void close() {
      openBatch.compareAndSet(this, null);
    }

    /** A second copy of an extent is placed independently, as the savings forecast assumes. */
    private synchronized boolean tryAdd(Fingerprint extent) {
      return extents.size() < MAX_BATCH_EXTENTS && extents.add(extent);
    }
  }

  private static final int SMALL_BYTES = 64 << 10;
  private static final int MAX_BATCH_EXTENTS = 32;

  private final Supplier<List<NodeId>> placement;
  private final AtomicReference<@Nullable Batch> openBatch = new AtomicReference<>();

  PlacementBatcher(Supplier<List<NodeId>> placement) {
    this.placement = placement;
  }

  /**
   * Only uploads of one epoch share a batch, since a later one must follow the settings and nodes
   * of its own.
   */
  Batch join(Epoch epoch, Fingerprint extent, int bytes) {
    boolean small = bytes <= SMALL_BYTES;
    Batch open = openBatch.get();
    if (small && open != null && open.epoch.equals(epoch) && open.tryAdd(extent)) {
      return open;
    }
    Batch own = new Batch(epoch, placement.get());
    if (small && own.tryAdd(extent)) {
      openBatch.set(own);
    }
    return own;
  }
}
