package io.onefold.coordinator.range;

import io.onefold.core.admin.DedupHintKind;
import io.onefold.core.codec.MessageId;
import io.onefold.core.codec.Since;
import io.onefold.core.manifest.NodeId;
import java.util.List;
import java.util.Map;

/**
 * A task, with all that a coordinator needs to know of its run.
 *
 * @param hint the one of the run's hints that the task belongs to
 * @param horizons has exactly the nodes that take part
 */
@Since(2)
@MessageId(412)
public record AssignedRangeTask(
    RangeTask task,
    DedupHintKind hint,
    List<DedupHintKind> runHints,
    boolean scheduled,
    Map<NodeId, Long> checkpoints,
    Map<NodeId, Long> horizons) {}
