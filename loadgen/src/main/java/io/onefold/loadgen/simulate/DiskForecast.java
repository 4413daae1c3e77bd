package io.onefold.loadgen.simulate;

/**
 * The raw disk that all nodes take after a run, with headers and indexes, and without compression.
 *
 * @param replicatedBytes with every extent as replicas
 * @param sealedBytes once everything that can be is sealed
 * @param smallObjectBytes the part of {@code sealedBytes} that stays replicas
 */
public record DiskForecast(long replicatedBytes, long sealedBytes, long smallObjectBytes) {}
