package io.onefold.coordinator.hint;

import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.HintKeys;

/** A mark, and the node that gave it. */
public record NodeHintKey(NodeId node, HintKeys.HintKey mark) {}
