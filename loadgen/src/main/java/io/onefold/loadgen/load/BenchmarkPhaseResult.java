package io.onefold.loadgen.load;

import java.time.Duration;
import java.util.stream.LongStream;

/**
 * The measurements of one benchmark phase.
 *
 * @param bytes of the objects that were put or read
 * @param clientCpuSeconds the benchmark's own CPU time, which a server on the same machine could
 *     not use
 */
public record BenchmarkPhaseResult(
    BenchmarkPhase phase,
    int requests,
    long bytes,
    double seconds,
    double requestsPerSecond,
    double bytesPerSecond,
    double p50Millis,
    double p99Millis,
    double clientCpuSeconds) {

  static BenchmarkPhaseResult of(
      BenchmarkPhase phase, long[] nanos, long bytes, Duration wall, Duration cpu) {
    long[] sorted = LongStream.of(nanos).sorted().toArray();
    double seconds = wall.toNanos() / 1e9;
    return new BenchmarkPhaseResult(
        phase,
        sorted.length,
        bytes,
        seconds,
        sorted.length / seconds,
        bytes / seconds,
        millis(sorted, 50),
        millis(sorted, 99),
        cpu.toNanos() / 1e9);
  }

  private static double millis(long[] sorted, int percentile) {
    return sorted[(int) ((sorted.length * (long) percentile + 99) / 100) - 1] / 1e6;
  }
}
