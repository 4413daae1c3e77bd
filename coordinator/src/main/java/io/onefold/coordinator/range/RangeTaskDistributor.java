package io.onefold.coordinator.range;

import java.util.List;
import java.util.function.BiConsumer;

/** Has coordinators work on ranges. Called by one thread at a time. */
public interface RangeTaskDistributor {
  /** How many coordinators there are now. At least 1. */
  int workers();

  /**
   * Blocks until each assignment has been done at least once. {@code done} is called once for each,
   * on this thread.
   */
  void runAll(List<AssignedRangeTask> assignments, BiConsumer<RangeTask, RangeFindings> done);
}
