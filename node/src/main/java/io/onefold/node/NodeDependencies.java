package io.onefold.node;

import io.onefold.core.block.StoredBlockCodec;
import io.onefold.core.node.NodeClient;
import io.onefold.core.topology.AcknowledgedCatalogState;
import java.time.Clock;
import java.util.function.Supplier;

/**
 * What the nodes of a process share.
 *
 * @param sessionStatus throws a refusal while the process has no session with the catalog
 */
public record NodeDependencies(
    NodeClient peers,
    Supplier<AcknowledgedCatalogState> sessionStatus,
    StoredBlockCodec packer,
    Clock clock) {}
