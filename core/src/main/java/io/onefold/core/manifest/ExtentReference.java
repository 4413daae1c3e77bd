package io.onefold.core.manifest;

import io.onefold.core.codec.MessageId;

/**
 * Keeps an extent stored on a node for one replica. {@code position} is the manifest entry that
 * would list it.
 */
@MessageId(748528)
public record ExtentReference(UniqueName name, ExtentPosition position) {}
