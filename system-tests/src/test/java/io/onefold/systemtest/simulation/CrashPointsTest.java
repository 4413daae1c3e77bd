package io.onefold.systemtest.simulation;

import static io.onefold.systemtest.simulation.ScriptedScenario.A;
import static io.onefold.systemtest.simulation.ScriptedScenario.B;
import static io.onefold.systemtest.simulation.ScriptedScenario.GATEWAY;
import static io.onefold.systemtest.simulation.ScriptedScenario.randomBytes;
import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.core.namespace.RequestedRange;
import io.onefold.gateway.content.InlineDedupTotals;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Interrupts a PUT, a move, a rebalance, a release, a compaction, and the work after an upgrade and
 * a rebuild, at each of their steps in turn.
 */
class CrashPointsTest {
  private static final byte[] FIRST = randomBytes(1, 20_000);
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
    int step = CrashPoint.atEachStep(crashes, scratch, log, point -> runWithFault(victim, point));
    assertThat(step).isGreaterThan(5);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aCrashOrAFailureAtAnyStepOfAnUpgradeOrARebuildLosesNothing(boolean crashes) {
    int step =
        CrashPoint.atEachStep(crashes, scratch, log, CrashPointsTest::upgradeAndRebuildWithFault);
    assertThat(step).isGreaterThan(10);
  }

  /** The fault is armed for each part. Returns false if neither lasted until it fired. */
  private static boolean upgradeAndRebuildWithFault(CrashPoint point) {
    ScriptedScenario scenario = point.scenario();
    scenario.disk(A).coverage.startAtFormatOne();
    scenario.put(A, "first", FIRST);
    scenario.put(A, "second", SECOND);
    scenario.put(A, "doomed", randomBytes(2, 10_000));
    scenario.disk(A).coverage.raise();
    boolean fired = catchUpWithFault(point);

    scenario.client().delete("doomed");
    scenario.cluster.scheduler.sleep(SimulatedCoordinator.GRACE.toMillis());
    scenario.coordinator().release();
    scenario.loseIndex(A);
    fired |= catchUpWithFault(point);

    scenario.reclaim();
    assertThat(scenario.get("first")).isEqualTo(FIRST);
    assertThat(scenario.get("second")).isEqualTo(SECOND);
    return fired;
  }

  /** Lets the node work until it must wait for the fence, and then to its end. */
  private static boolean catchUpWithFault(CrashPoint point) {
    ScriptedScenario scenario = point.scenario();
    SimulatedHost host = scenario.cluster.hosts.get(A);
    boolean fired =
        point.interrupt(
            A,
            () -> {
              host.catchUp();
              scenario.cluster.heartbeat();
              host.catchUp();
            });
    scenario.cluster.catchUp();
    return fired;
  }

  /** Runs the work with one fault. Returns false if the work ended before the fault fired. */
  private static boolean runWithFault(int victim, CrashPoint point) {
    ScriptedScenario scenario = point.scenario();
    scenario.put(A, "doomed", randomBytes(2, 10_000));
    scenario.put(A, "stays", randomBytes(3, 10_000));
    scenario.put(A, "first", FIRST);
    scenario.client().delete("doomed");
    AtomicBoolean acknowledged = new AtomicBoolean();

    boolean fired =
        point.interruptAndRejoin(
            victim,
            () -> {
              scenario.put(B, "second", SECOND);
              acknowledged.set(true);
              scenario.move("first", B);
              scenario.reclaim();
            });

    assertThat(scenario.get("stays")).isEqualTo(randomBytes(3, 10_000));
    assertThat(scenario.get("first")).isEqualTo(FIRST);
    if (acknowledged.get()
        || scenario.client().find("second", new RequestedRange.Whole()).isPresent()) {
      assertThat(scenario.get("second")).isEqualTo(SECOND);
    }
    return fired;
  }

  @ParameterizedTest
  @CsvSource({
    A + ",true",
    A + ",false",
    B + ",true",
    B + ",false",
    GATEWAY + ",true",
    GATEWAY + ",false"
  })
  void aRebalanceThatBreaksOffAtAnyStepLosesNothingAndCanBeFinished(int victim, boolean crashes) {
    int step =
        CrashPoint.atEachStep(crashes, scratch, log, point -> rebalanceWithFault(victim, point));
    assertThat(step).isGreaterThan(1);
  }

  private static boolean rebalanceWithFault(int victim, CrashPoint point) {
    ScriptedScenario scenario = point.scenario();
    Map<String, byte[]> objects =
        new TreeMap<>(Map.of("first", FIRST, "second", SECOND, "other", randomBytes(2, 33_000)));
    objects.forEach((key, content) -> scenario.put(A, key, content));

    boolean fired = point.interruptAndRejoin(victim, () -> scenario.coordinator().rebalance());

    objects.forEach((key, content) -> assertThat(scenario.get(key)).isEqualTo(content));
    scenario.reclaim();
    scenario.coordinator().rebalance();
    assertThat(scenario.extents("first").get(0).nodes())
        .isEqualTo(scenario.extents("second").get(0).nodes())
        .isNotEqualTo(scenario.extents("other").get(0).nodes());
    return fired;
  }

  @ParameterizedTest
  @CsvSource({A + ",true", A + ",false", GATEWAY + ",true", GATEWAY + ",false"})
  void anInlineUploadThatBreaksOffAtAnyStepLosesNothing(int victim, boolean crashes) {
    int step =
        CrashPoint.atEachStep(crashes, scratch, log, point -> putInlineWithFault(victim, point));
    assertThat(step).isGreaterThan(1);
  }

  /** The memory is right about one of the two uploads, and stale for the other. */
  private static boolean putInlineWithFault(int victim, CrashPoint point) {
    ScriptedScenario scenario = point.scenario();
    Map<String, byte[]> repeats = new TreeMap<>(Map.of("known", FIRST, "stale", SECOND));
    scenario.directWritesTo(A);
    scenario.putInline("first", FIRST);
    scenario.putInline("doomed", SECOND);
    scenario.client().delete("doomed");
    scenario.reclaim();
    Set<String> acknowledged = new HashSet<>();

    boolean fired =
        point.interruptAndRejoin(
            victim,
            () ->
                repeats.forEach(
                    (key, content) -> {
                      scenario.putInline(key, content);
                      acknowledged.add(key);
                    }));
    if (!fired) {
      assertThat(scenario.inlineTotals()).isEqualTo(new InlineDedupTotals(FIRST.length, 1));
    }
    scenario.client().delete("first");
    scenario.reclaim();

    acknowledged.forEach(key -> assertThat(scenario.get(key)).isEqualTo(repeats.get(key)));
    return fired;
  }
}
