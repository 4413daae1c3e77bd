package io.onefold.core.manifest;

/** A copy of an extent, as the catalog names it. */
public record Replica(NodeId node, UniqueName reference) {}
