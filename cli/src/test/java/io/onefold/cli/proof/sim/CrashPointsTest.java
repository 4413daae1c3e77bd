package io.onefold.cli.proof.sim;

import static io.onefold.cli.proof.sim.Scene.A;
import static io.onefold.cli.proof.sim.Scene.B;
import static io.onefold.cli.proof.sim.Scene.GATEWAY;
import static io.onefold.cli.proof.sim.Scene.noise;
import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.core.namespace.Span;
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

  @RegisterExtension final HeldLog log = new HeldLog();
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
    while (breaksOff(victim, new Host.Fuse(Set.of(Action.values()), step, crashes))) {
      step++;
    }
    assertThat(step).isGreaterThan(5);
  }

  /** Answers false once the fuse outlasts the work. */
  private boolean breaksOff(int victim, Host.Fuse fuse) {
    log.forget();
    try (Scene scene = new Scene(fuse.length(), scratch)) {
      scene.put(A, "doomed", noise(2, 10_000));
      scene.put(A, "stays", noise(3, 10_000));
      scene.put(A, "first", FIRST);
      scene.client().delete("doomed");
      Host host = scene.world.hosts.get(victim);
      AtomicBoolean acknowledged = new AtomicBoolean();

      host.light(fuse);
      scene.world.attempt(
          () -> {
            scene.put(B, "second", SECOND);
            acknowledged.set(true);
            scene.move("first", B);
            scene.reclaim();
          });
      boolean burntDown = !host.defuse();
      host.mend();
      scene.world.beat();

      assertThat(scene.get("stays")).isEqualTo(noise(3, 10_000));
      assertThat(scene.get("first")).isEqualTo(FIRST);
      if (acknowledged.get() || scene.client().find("second", new Span.Whole()).isPresent()) {
        assertThat(scene.get("second")).isEqualTo(SECOND);
      }
      return burntDown;
    } catch (AssertionError | RuntimeException e) {
      throw new AssertionError("at step " + fuse.length() + ": " + e.getMessage(), e);
    }
  }
}
