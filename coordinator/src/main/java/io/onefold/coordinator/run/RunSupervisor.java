package io.onefold.coordinator.run;

import io.onefold.core.admin.MoveRateLimit;
import io.onefold.core.admin.RunTotals;

/** Whoever oversees a pass. */
public interface RunSupervisor {
  /** A batch of moves holds about a second's worth. */
  MoveRateLimit limit();

  /**
   * Called between steps with what the last one did, but for the bytes freed, which only the nodes
   * know. It may wait, or throw to end the pass.
   */
  void stepped(RunTotals step);
}
