package io.onefold.coordinator.run;

import io.onefold.core.admin.Limit;
import io.onefold.core.admin.Tally;

/** Whoever oversees a pass. */
public interface Pace {
  /** A batch of moves holds about a second's worth. */
  Limit limit();

  /**
   * Called between steps with what the last one did, but for the bytes freed, which only the nodes
   * know. It may wait, or throw to end the pass.
   */
  void stepped(Tally step);
}
