package io.onefold.coordinator.hint;

import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.PackedHintKeyList;

/** A hint key and the node that reported it. */
public record NodeHintKey(NodeId node, PackedHintKeyList.HintKey hintKey) {}
