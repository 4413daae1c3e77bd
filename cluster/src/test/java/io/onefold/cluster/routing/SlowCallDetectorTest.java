package io.onefold.cluster.routing;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;

class SlowCallDetectorTest {
  private final AtomicLong nanos = new AtomicLong();
  private final SlowCallDetector detector = new SlowCallDetector(nanos::get);

  @Test
  void aSlowCallCountsUntilItEndsThoughOthersSucceed() {
    assertThat(detector.run(detector::isStalled)).isFalse();
    assertThat(
            detector.run(
                () -> {
                  nanos.addAndGet(Duration.ofSeconds(2).toNanos());
                  return detector.run(detector::isStalled) && detector.isStalled();
                }))
        .isTrue();
    assertThat(detector.isStalled()).isFalse();
  }
}
