package io.onefold.coordinator.run;

import io.onefold.coordinator.plan.PlannedMove;
import io.onefold.core.admin.RunTotals;
import java.util.List;

/** Carries plans out. */
public interface MoveExecutor {
  /** Returns when the sources are released. The tally has the extents moved and the bytes sent. */
  RunTotals move(List<PlannedMove> moves);
}
