package io.onefold.systemtest.simulation;

import static io.onefold.systemtest.simulation.ScriptedScenario.A;
import static io.onefold.systemtest.simulation.ScriptedScenario.B;
import static io.onefold.systemtest.simulation.ScriptedScenario.GATEWAY;
import static io.onefold.systemtest.simulation.ScriptedScenario.edited;
import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.core.admin.DedupHintKind;
import io.onefold.core.block.SplitMix;
import io.onefold.core.namespace.RequestedRange;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Interrupts the making, sharing and expanding of a patch, and a recompression, at each of their
 * steps in turn.
 */
class PatchCrashPointsTest {
  private static final byte[] BASE =
      new Random(1)
          .ints(1_200, 0, 60)
          .mapToObj(word -> Long.toString(SplitMix.mix(word / 4) >>> 30, 36) + word % 4)
          .collect(Collectors.joining(" "))
          .getBytes(StandardCharsets.US_ASCII);
  private static final byte[] NEAR = edited(BASE, 1);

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
    int step = CrashPoint.atEachStep(crashes, scratch, log, point -> runWithFault(victim, point));
    assertThat(step).isGreaterThan(10);
  }

  /** Returns false if the work ended before the fault fired. */
  private static boolean runWithFault(int victim, CrashPoint point) {
    ScriptedScenario scenario = point.scenario();
    scenario.put(A, "base", BASE);
    scenario.put(B, "near", NEAR);
    List<Long> changes = new ArrayList<>();

    boolean fired =
        point.interruptAndRejoin(
            victim,
            () -> {
              changes.add(scenario.coordinator().run(DedupHintKind.RESEMBLANCE));
              scenario.put(A, "copy", NEAR);
              changes.add(scenario.coordinator().run(DedupHintKind.SWEEP));
              scenario.client().delete("base");
              scenario.reclaim();
              changes.add(scenario.coordinator().run(DedupHintKind.RESEMBLANCE));
            });

    assertThat(scenario.get("near")).isEqualTo(NEAR);
    if (scenario.client().find("copy", new RequestedRange.Whole()).isPresent()) {
      assertThat(scenario.get("copy")).isEqualTo(NEAR);
    }
    if (!fired) {
      assertThat(changes).as("entries patched, shared and expanded").containsExactly(1L, 1L, 2L);
    }
    return fired;
  }
}
