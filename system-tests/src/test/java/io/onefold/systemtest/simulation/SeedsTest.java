package io.onefold.systemtest.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.systemtest.audit.EventCounts;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/**
 * Runs {@link SeededSimulation} for many seeds. {@code -Dseeds=1000} runs more of them, and {@code
 * -Dseed=N} starts at N.
 */
class SeedsTest {
  @TempDir Path scratch;

  @RegisterExtension final LogOnFailure log = new LogOnFailure();

  @Test
  void noFaultLosesAWriteOrAByteOrLeaksSpace() {
    long first = Long.getLong("seed", 1);
    int seeds = Integer.getInteger("seeds", System.getProperty("seed") == null ? 30 : 1);
    EventCounts counts = new EventCounts();
    long trace = 0;
    for (long seed = first; seed < first + seeds; seed++) {
      trace ^= run(seed, counts);
    }
    System.out.printf("%d seeds, trace %016x%n%s%n", seeds, trace, counts);
    assertThat(counts.of("reads compared")).isPositive();
    if (seeds >= 30) {
      assertThat(counts.of("patches read")).isPositive();
      assertThat(counts.of("extents sent in batches")).isPositive();
      assertThat(counts.of("replicas sent uncached")).isPositive();
      assertThat(counts.of("inline references taken")).isPositive();
      assertThat(counts.of("inline references declined")).isPositive();
      assertThat(counts.of("sealed extents read with a node down")).isGreaterThan(seeds);
      assertThat(counts.of("entries that ranges changed")).isPositive();
    }
  }

  @Test
  void aSeedReplaysExactly() {
    assertThat(run(2, new EventCounts()))
        .isEqualTo(run(2, new EventCounts()))
        .isNotEqualTo(run(5, new EventCounts()));
  }

  private long run(long seed, EventCounts counts) {
    log.clear();
    try {
      return SeededSimulation.run(seed, counts, scratch);
    } catch (AssertionError | RuntimeException e) {

      throw new AssertionError("replay with -Dseed=" + seed + ": " + e.getMessage(), e);
    }
  }
}
