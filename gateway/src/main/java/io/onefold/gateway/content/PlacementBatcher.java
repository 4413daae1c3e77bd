package io.onefold.gateway.content;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.topology.PlacementPolicy;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * Lets small extents that are written at the same moment share one draw of nodes, and so one sync
 * on each. Spread over many nodes, every one of them would pay for its own.
 */
final class PlacementBatcher {
  /** The nodes for an extent. Close it once they have answered. */
  final class Batch implements AutoCloseable {
    private final List<NodeId> nodes;
    private final Set<Fingerprint> extents = new HashSet<>();

    private Batch(List<NodeId> nodes) {
      this.nodes = nodes;
    }

    List<NodeId> nodes() {
      return nodes;
    }

    @Override
    public void close() {
      boarding.compareAndSet(this, null);
    }

    /** A second copy of an extent gets a draw of its own, as forecasts assume. */
    private synchronized boolean admit(Fingerprint extent) {
      return extents.size() < MOST_EXTENTS && extents.add(extent);
    }
  }

  private static final int SMALL_BYTES = 64 << 10;
  private static final int MOST_EXTENTS = 32;

  private final PlacementPolicy placement;
  private final AtomicReference<@Nullable Batch> boarding = new AtomicReference<>();

  PlacementBatcher(PlacementPolicy placement) {
    this.placement = placement;
  }

  Batch join(Fingerprint extent, int bytes) {
    boolean small = bytes <= SMALL_BYTES;
    Batch open = boarding.get();
    if (small && open != null && open.admit(extent)) {
      return open;
    }
    Batch own = new Batch(placement.choose(List.of(), Set.of()));
    if (small && own.admit(extent)) {
      boarding.set(own);
    }
    return own;
  }
}
