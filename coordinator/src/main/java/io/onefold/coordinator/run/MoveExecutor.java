package io.onefold.coordinator.run;

import io.onefold.coordinator.plan.PlannedMove;
import io.onefold.coordinator.plan.StripeSetPseudoNodes;
import io.onefold.core.admin.RunTotals;
import java.util.List;

/** Executes planned moves, on the cluster or in a simulation. Called by one thread at a time. */
public interface MoveExecutor {
  /** Blocks until the sources are released, and returns the extents moved and the bytes sent. */
  RunTotals move(List<PlannedMove> moves, StripeSetPseudoNodes places);
}
