package io.onefold.coordinator.daemon;

import io.onefold.core.codec.MessageId;
import io.onefold.core.manifest.NodeId;
import java.util.Map;

/**
 * What another coordinator needs to resume a run, for each node that still participates.
 *
 * @param horizons the stamp up to which the run handles each node's extents
 * @param baseline each node's deduplicated bytes when the current hint began
 */
@MessageId(1210984)
public record RunProgress(Map<NodeId, Long> horizons, Map<NodeId, Long> baseline) {}
