package io.onefold.core.manifest;

/** One replica's claim on an extent at a node, with the place where the catalog would name it. */
public record Reference(Name name, Position position) {}
