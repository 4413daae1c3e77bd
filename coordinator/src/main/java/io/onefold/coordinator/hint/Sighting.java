package io.onefold.coordinator.hint;

import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.Marks;

/** A mark, and the node that gave it. */
public record Sighting(NodeId node, Marks.Mark mark) {}
