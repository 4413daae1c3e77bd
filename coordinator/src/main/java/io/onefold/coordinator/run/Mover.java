package io.onefold.coordinator.run;

import io.onefold.coordinator.plan.Move;
import io.onefold.core.admin.Tally;
import java.util.List;

/** Carries plans out. */
public interface Mover {
  /** Returns when the sources are released. The tally has the extents moved and the bytes sent. */
  Tally move(List<Move> moves);
}
