package io.onefold.core.namespace;

/** A bucket and what it holds. */
public record BucketUsage(Bucket bucket, LogicalUsage usage) {}
