package io.onefold.coordinator.run;

import io.onefold.core.admin.MoveRateLimit;
import io.onefold.core.admin.RunTotals;

/**
 * Receives the progress of a run, a rebalance or a seal job, and controls its pace. Called on the
 * thread that does the work.
 */
public interface ProgressAndPaceControl {
  /** The current rate limit. A batch of moves is sized to about one second at this rate. */
  MoveRateLimit limit();

  /**
   * Called between steps with the last step's totals, except the bytes freed, which only the nodes
   * know. It may block, or throw to abort the work.
   */
  void stepped(RunTotals step);
}
