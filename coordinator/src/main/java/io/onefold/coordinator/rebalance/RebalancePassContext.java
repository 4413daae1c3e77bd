package io.onefold.coordinator.rebalance;

import io.onefold.coordinator.context.NodeFanOut;
import io.onefold.core.admin.MoveRateLimit;

/** What a {@link DataLeveler} may do in one pass over the nodes. Confined to the job's thread. */
public interface RebalancePassContext {
  /** The nodes that take part in this pass. */
  NodeFanOut fanOut();

  /** Has the nodes release what was moved, and asks them for their figures. */
  RebalanceSpaceModel measure();

  /** The bytes that a move may duplicate, for each byte that it takes off a node. */
  double maxDuplication();

  /** The bytes that all further moves may duplicate. */
  long duplicationBudget();

  /** A batch should hold at most one second's worth of this. */
  MoveRateLimit limit();

  /** Blocks while the job is paused, and throws if it was cancelled. */
  void checkPauseAndCancel();

  /**
   * Records a batch of moves, waits as long as the limit demands, and checks for pause and cancel.
   */
  void moved(long extents, long bytesSent, long bytesFreed, long bytesAdded);
}
