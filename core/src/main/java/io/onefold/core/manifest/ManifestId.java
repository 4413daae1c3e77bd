package io.onefold.core.manifest;

/** Names one upload's list of extents. The bytes that a manifest stands for never change. */
public record ManifestId(Name name) {}
