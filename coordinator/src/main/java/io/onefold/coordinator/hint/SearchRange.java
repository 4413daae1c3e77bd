package io.onefold.coordinator.hint;

import io.onefold.core.codec.MessageId;
import io.onefold.core.codec.Since;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.HintKeyRange;
import java.util.Map;
import java.util.Optional;

/**
 * A part of a {@link DuplicateSearch} that is still to do. Part of the stored format.
 *
 * @param keys for a merge, the keys; for probes, the prefixes of the new extents
 * @param probeFrom for probes, the stamp at which each node with new extents continues; empty for a
 *     merge
 */
@Since(2)
@MessageId(402)
public record SearchRange(HintKeyRange keys, Optional<Map<NodeId, Long>> probeFrom) {}
