package io.onefold.core.manifest;

import io.onefold.core.codec.MessageId;

/** One replica's claim on an extent at a node, with the place where the catalog would name it. */
@MessageId(748528)
public record ExtentReference(UniqueName name, ExtentPosition position) {}
