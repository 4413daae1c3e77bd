package io.onefold.gateway.content;

/**
 * What inline deduplication has done in one process since its start.
 *
 * @param skippedBytes users' bytes that were not sent, counted for each replica
 * @param staleRetries how often a node did not have a remembered extent intact, and got its bytes
 */
public record InlineDedupTotals(long skippedBytes, long staleRetries) {}
