package io.onefold.coordinator.daemon;

import io.onefold.coordinator.hint.SearchRange;
import io.onefold.core.codec.MessageId;
import io.onefold.core.codec.Since;
import io.onefold.core.manifest.NodeId;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * What another coordinator needs to resume a run, for each node that still participates.
 *
 * @param horizons the stamp up to which the run handles each node's extents
 * @param baseline each node's deduplicated bytes when the current hint began
 * @param ranges what is left of the current hint, once several coordinators have done some of it
 */
@MessageId(1210984)
public record RunResumeState(
    Map<NodeId, Long> horizons,
    Map<NodeId, Long> baseline,
    @Since(2) Optional<List<SearchRange>> ranges) {}
