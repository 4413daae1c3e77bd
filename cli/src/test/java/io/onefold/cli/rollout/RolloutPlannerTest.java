package io.onefold.cli.rollout;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class RolloutPlannerTest {
  private static final Instant SETTLED = Instant.parse("2030-01-01T00:00:00Z");
  private static final Optional<Instant> LONG_AGO = Optional.of(SETTLED.minusSeconds(1));
  private static final Optional<Instant> JUST_NOW = Optional.of(SETTLED.plusSeconds(1));
  private static final Optional<Instant> NOT_READY = Optional.empty();

  /** The first letter of a name is its zone. */
  private static ManagedPod old(String name, Optional<Instant> readySince) {
    return new ManagedPod(name, name.substring(0, 1), true, true, readySince, "1");
  }

  private static ManagedPod current(String name, Optional<Instant> readySince) {
    return new ManagedPod(name, name.substring(0, 1), false, true, readySince, "1");
  }

  private static RolloutStep next(ManagedPod... pods) {
    return RolloutPlanner.next(List.of(pods), SETTLED);
  }

  @Test
  void aZoneIsFinishedWithoutPausesBeforeTheNextBegins() {
    assertThat(next(old("b0", LONG_AGO), current("a0", JUST_NOW), old("a1", LONG_AGO)))
        .isEqualTo(new RolloutStep.Evict(old("a1", LONG_AGO)));
    assertThat(next(old("b0", LONG_AGO), current("a0", JUST_NOW)))
        .isEqualTo(new RolloutStep.Await("a0 to settle"));
    assertThat(next(old("b0", LONG_AGO), current("a0", LONG_AGO)))
        .isEqualTo(new RolloutStep.Evict(old("b0", LONG_AGO)));
  }

  @Test
  void aPodThatIsUnreadyOrMissingHoldsUpAllOthers() {
    assertThat(next(old("a0", LONG_AGO), current("b0", NOT_READY)))
        .isEqualTo(new RolloutStep.Await("b0 to be ready"));
    assertThat(next(old("a0", LONG_AGO), ManagedPod.absent("a1")))
        .isEqualTo(new RolloutStep.Await("a1 to be ready"));
  }

  @Test
  void aRollbackReplacesThePodThatNeverBecameReady() {
    assertThat(next(old("a0", LONG_AGO), old("b0", NOT_READY)))
        .isEqualTo(new RolloutStep.Evict(old("b0", NOT_READY)));
  }

  @Test
  void unreadyPodsAreReplacedTogetherOnlyIfTheirProcessesAreDown() {
    List<ManagedPod> crashed =
        Stream.of("a0", "b0")
            .map(name -> new ManagedPod(name, name, true, false, NOT_READY, "1"))
            .toList();

    assertThat(RolloutPlanner.next(crashed, SETTLED)).isEqualTo(new RolloutStep.Delete(crashed));
    assertThat(next(old("a0", NOT_READY), old("b0", NOT_READY)))
        .isEqualTo(new RolloutStep.Await("b0 to be ready"));
  }

  @Test
  void itIsFinishedOnlyOnceTheLastPodIsReady() {
    assertThat(next(current("a0", NOT_READY))).isEqualTo(new RolloutStep.Await("a0 to be ready"));
    assertThat(next(current("a0", JUST_NOW))).isEqualTo(new RolloutStep.Finished());
  }
}
