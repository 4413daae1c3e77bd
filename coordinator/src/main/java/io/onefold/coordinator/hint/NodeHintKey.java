package io.onefold.coordinator.hint;

import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.HintKeys;

/** A hint key and the node that reported it. */
public record NodeHintKey(NodeId node, HintKeys.HintKey hintKey) {}
