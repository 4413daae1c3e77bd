package io.onefold.coordinator.daemon;

import io.onefold.core.codec.MessageId;
import io.onefold.core.manifest.NodeId;
import java.util.Map;

/**
 * What a run needs in order to carry on elsewhere, for each node that still takes part.
 *
 * @param horizons the stamps up to which it handles data
 * @param baseline the nodes' deduplicated bytes when its present hint began
 */
@MessageId(1210984)
public record RunProgress(Map<NodeId, Long> horizons, Map<NodeId, Long> baseline) {}
