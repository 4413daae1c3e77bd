package io.onefold.coordinator.run;

import io.onefold.coordinator.plan.Places;
import io.onefold.coordinator.plan.PlannedMove;
import io.onefold.core.admin.RunTotals;
import io.onefold.core.block.Fingerprint;
import java.util.Collection;
import java.util.List;
import java.util.Set;

/** Executes planned moves, on the cluster or in a simulation. Called by one thread at a time. */
public interface MoveExecutor {
  /** Blocks until the sources are released, and returns the extents moved and the bytes sent. */
  RunTotals move(List<PlannedMove> moves, Places places);

  /** Those of the extents that are bases of patches, and so must not be cut. */
  default Set<Fingerprint> basesAmong(Collection<Fingerprint> extents) {
    return Set.of();
  }
}
