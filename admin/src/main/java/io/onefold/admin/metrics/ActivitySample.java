package io.onefold.admin.metrics;

import org.jspecify.annotations.Nullable;

/**
 * A few seconds of this process's S3 traffic, and the cluster's space at their end. Latencies are
 * absent when no request ended, and space when the catalog was away.
 *
 * @param at in ISO 8601
 */
public record ActivitySample(
    String at,
    double requestsPerSecond,
    long bytesReceivedPerSecond,
    long bytesSentPerSecond,
    @Nullable Double medianSeconds,
    @Nullable Double p99Seconds,
    @Nullable Long logicalBytes,
    @Nullable Long storedBytes,
    @Nullable Long diskBytes) {}
