package io.onefold.coordinator.range;

import io.onefold.core.admin.MoveRateLimit;
import io.onefold.core.admin.RunTotals;
import io.onefold.core.codec.MessageId;
import io.onefold.core.codec.Since;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.rpc.Done;
import io.onefold.core.rpc.Request;
import java.util.Map;
import java.util.Optional;

/**
 * What the singleton asks of a coordinator's worker. A request may be repeated. A worker has one
 * assignment at a time, under an id that the singleton draws.
 */
public sealed interface WorkerRequest<R> extends Request<R> {
  /**
   * Lets the worker go on, and is answered when it next stops, or after a second.
   *
   * @param start begins this assignment in place of any other, unless it has begun
   * @param stopsSeen the worker may pass this many of its stops
   * @param limit by which the worker sizes its batches
   * @param foundSeen how many of the result's extents the singleton has
   */
  @Since(2)
  @MessageId(413)
  record Poll(
      long id,
      Optional<AssignedRangeTask> start,
      long stopsSeen,
      MoveRateLimit limit,
      int foundSeen)
      implements WorkerRequest<WorkerStatus> {}

  /** Ends the assignment at its next step, and discards its result. */
  @Since(2)
  @MessageId(414)
  record Abandon(long id) implements WorkerRequest<Done> {}

  /**
   * How far an assignment has got.
   *
   * @param stops how often the worker has stopped between two steps, to wait for a poll
   * @param totals of all its steps up to the last stop, or the end
   * @param failedNodes the nodes that it went on without, each with its error
   * @param result once it has ended, with one page of the extents
   * @param moreFound whether more pages follow
   */
  @Since(2)
  @MessageId(415)
  record WorkerStatus(
      long stops,
      RunTotals totals,
      Map<NodeId, String> failedNodes,
      Optional<RangeFindings> result,
      boolean moreFound) {}
}
