package io.onefold.core.manifest;

import io.onefold.core.codec.MessageId;

/** Names one upload's list of extents. The bytes that a manifest stands for never change. */
@MessageId(133687)
public record ManifestId(UniqueName name) {}
