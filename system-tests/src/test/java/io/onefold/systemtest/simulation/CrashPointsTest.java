package io.onefold.systemtest.simulation;

import static io.onefold.systemtest.simulation.ScriptedScenario.A;
import static io.onefold.systemtest.simulation.ScriptedScenario.B;
import static io.onefold.systemtest.simulation.ScriptedScenario.GATEWAY;
import static io.onefold.systemtest.simulation.ScriptedScenario.noise;
import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.core.namespace.RequestedRange;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Breaks a PUT, a move, a release and a compaction off at each of their steps in turn. */
class CrashPointsTest {
  private static final byte[] FIRST = noise(1, 20_000);
  private static final byte[] SECOND = Arrays.copyOf(FIRST, 30_000);

  @RegisterExtension final LogOnFailure log = new LogOnFailure();
  @TempDir Path scratch;

  @ParameterizedTest
  @CsvSource({
    A + ",true",
    A + ",false",
    B + ",true",
    B + ",false",
    GATEWAY + ",true",
    GATEWAY + ",false"
  })
  void aCrashOrAFailureAtAnyStepLosesNothing(int victim, boolean crashes) {
    int step = 1;
    while (breaksOff(victim, new SimulatedHost.Fuse(Set.of(SideEffect.values()), step, crashes))) {
      step++;
    }
    assertThat(step).isGreaterThan(5);
  }

  /** Answers false once the fuse outlasts the work. */
  private boolean breaksOff(int victim, SimulatedHost.Fuse fuse) {
    log.forget();
    try (ScriptedScenario scenario = new ScriptedScenario(fuse.length(), scratch)) {
      scenario.put(A, "doomed", noise(2, 10_000));
      scenario.put(A, "stays", noise(3, 10_000));
      scenario.put(A, "first", FIRST);
      scenario.client().delete("doomed");
      SimulatedHost host = scenario.world.hosts.get(victim);
      AtomicBoolean acknowledged = new AtomicBoolean();

      host.light(fuse);
      scenario.world.attempt(
          () -> {
            scenario.put(B, "second", SECOND);
            acknowledged.set(true);
            scenario.move("first", B);
            scenario.reclaim();
          });
      boolean burntDown = !host.defuse();
      host.mend();
      scenario.world.beat();

      assertThat(scenario.get("stays")).isEqualTo(noise(3, 10_000));
      assertThat(scenario.get("first")).isEqualTo(FIRST);
      if (acknowledged.get()
          || scenario.client().find("second", new RequestedRange.Whole()).isPresent()) {
        assertThat(scenario.get("second")).isEqualTo(SECOND);
      }
      return burntDown;
    } catch (AssertionError | RuntimeException e) {
      throw new AssertionError("at step " + fuse.length() + ": " + e.getMessage(), e);
    }
  }
}
