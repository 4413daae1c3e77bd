package io.onefold.systemtest.crash;

import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.disk.DurableFiles;
import io.onefold.systemtest.audit.EventCounts;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.CleanupMode;
import org.junit.jupiter.api.io.TempDir;

/**
 * Kills nodes, oracles and servers, simulates power cuts, and audits their files. {@code
 * -Dcrashes=2000} runs the long form. Each series of crashes has a seed, which fixes its subject
 * and its faults but not the order of its threads; {@code -Dseed=N} starts at series N.
 */
class CrashTest {
  /** A subject, and how many times it is crashed in the long and in the short form. */
  private record Round(Supplier<CrashSubject> subject, int crashes, int shortCrashes) {}

  private static final List<Round> ROUNDS =
      List.of(
          new Round(NodeSubject::new, 50, 8),
          new Round(() -> new OracleSubject(1), 23, 2),
          new Round(() -> new OracleSubject(3), 4, 1),
          new Round(ServerSubject::new, 1, 1),
          new Round(NodeSubject::new, 50, 0),
          new Round(() -> new OracleSubject(1), 22, 0),
          new Round(NodeSubject::new, 50, 0));

  private static final String OPEN_SEGMENT = "fsync */log_inprogress_*";
  private static final String MANIFEST = "msync */MANIFEST-*";

  @TempDir(cleanup = CleanupMode.ON_SUCCESS)
  Path folder;

  private final EventCounts counts = new EventCounts();

  @Test
  void noCrashLosesAnAcknowledgedWriteOrMiscounts() throws IOException {
    boolean isLong = System.getProperty("crashes") != null;
    int left = Integer.getInteger("crashes", ROUNDS.stream().mapToInt(Round::shortCrashes).sum());
    TracedJvm jvm = new TracedJvm(folder, isLong);
    for (long seed = Long.getLong("seed", 0); left > 0; seed++) {
      Round round = ROUNDS.get(Math.floorMod(seed, ROUNDS.size()));
      int crashes = Math.min(left, isLong ? round.crashes() : round.shortCrashes());
      if (crashes > 0) {
        runSeries(jvm, round.subject().get(), seed, crashes);
      }
      left -= crashes;
    }
    System.out.println(counts);
    assertThat(counts.of("acknowledged writes")).isPositive();
    assertThat(counts.of("power cuts")).isPositive();
  }

  private void runSeries(TracedJvm jvm, CrashSubject subject, long seed, int crashes)
      throws IOException {
    Path files = folder.resolve("seed-" + seed);
    CrashSeries series = new CrashSeries(jvm, subject, files, seed, counts);
    for (int crash = 1; crash <= crashes; crash++) {
      try {
        series.crashAtRandom();
      } catch (AssertionError | RuntimeException e) {
        throw new AssertionError(
            "crash %d of the %s with -Dseed=%d, whose files are in %s: %s"
                .formatted(crash, subject.name(), seed, files, e.getMessage()),
            e);
      }
    }
    System.out.printf("seed %d: %d crashes of the %s%n", seed, crashes, subject.name());
    DurableFiles.delete(files);
  }

  @Test
  void entriesThatAKilledOracleLeftInThePageCacheAreSyncedByTheNext() throws IOException {
    CrashSeries series = singleOracle();
    series.kill(new TracedJvm.Plan(OPEN_SEGMENT, 0, 8));
    series.kill(new TracedJvm.Plan(OPEN_SEGMENT, 0, 12));
    series.cutPower(true);
    series.audit();
  }

  @Test
  void entriesWhoseSyncFailedAreWrittenAgain() throws IOException {
    CrashSeries series = singleOracle();
    assertThat(series.kill(new TracedJvm.Plan(OPEN_SEGMENT, 8, 20))).hasSize(2);
    series.cutPower(true);
    series.audit();
  }

  @Test
  void aManifestWhoseSyncFailedIsWrittenAgain() throws IOException {
    CrashSeries series =
        new CrashSeries(
            new TracedJvm(folder, false), new NodeSubject(), folder.resolve("node"), 1, counts);
    series.kill(new TracedJvm.Plan(MANIFEST, 0, 2));
    assertThat(series.kill(new TracedJvm.Plan(MANIFEST, 1, 2))).hasSize(2);
    series.cutPower(true);
    series.audit();
  }

  private CrashSeries singleOracle() throws IOException {
    return new CrashSeries(
        new TracedJvm(folder, false), new OracleSubject(1), folder.resolve("oracle"), 1, counts);
  }
}
