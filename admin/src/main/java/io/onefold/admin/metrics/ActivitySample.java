package io.onefold.admin.metrics;

import org.jspecify.annotations.Nullable;

/**
 * This process's S3 traffic during one sampling interval, and the cluster's space at its end.
 * Latencies are absent if no request ended, and space if the catalog was unavailable.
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
