package io.onefold.coordinator.patch;

import io.onefold.coordinator.context.NodeFanOut;
import io.onefold.core.codec.MessageId;
import io.onefold.core.codec.Since;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.DedupNodeRequest;
import io.onefold.core.node.DedupNodeRequest.ArrivalCursor;
import io.onefold.core.node.HintKeyRange;
import java.util.Collection;
import java.util.List;
import java.util.Map;

/**
 * How far the resemblance hint has got among the extents with some prefixes.
 *
 * @param cursors where each node continues; a node without one starts at its own
 * @param listing the nodes that may have more to list
 * @param advanced the nodes whose cursors the last window moved
 */
@Since(2)
@MessageId(404)
public record ArrivalScanProgress(
    HintKeyRange prefixes,
    Map<NodeId, ArrivalCursor> cursors,
    List<NodeId> listing,
    List<NodeId> advanced) {
  public static ArrivalScanProgress start(HintKeyRange prefixes, Collection<NodeId> nodes) {
    return new ArrivalScanProgress(prefixes, Map.of(), List.copyOf(nodes), List.of());
  }

  /**
   * Moves the nodes' own cursors as far as all the ranges have got. The ranges must cover all
   * prefixes, and their windows must have been decided. A node that has failed may have missed a
   * retry or a sketch, so it keeps its cursor.
   */
  public static void saveCursors(NodeFanOut fanOut, Collection<ArrivalScanProgress> ranges) {
    fanOut.ask(
        ranges.stream().flatMap(range -> range.advanced.stream()).distinct().toList(),
        node ->
            new DedupNodeRequest.MarkConsidered(
                ranges.stream()
                    .map(range -> range.cursors.getOrDefault(node, new ArrivalCursor(0, 0)))
                    .reduce(ArrivalScanProgress::earlier)
                    .orElseThrow()));
  }

  private static ArrivalCursor earlier(ArrivalCursor first, ArrivalCursor second) {
    return new ArrivalCursor(
        Math.min(first.quietStamp(), second.quietStamp()), Math.min(first.stamp(), second.stamp()));
  }
}
