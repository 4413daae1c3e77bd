package io.onefold.systemtest.crash;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.catalog.DaemonJournalQuery;
import io.onefold.systemtest.harness.TestPorts;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/** A single oracle, or a group that crashes as a whole: Ratis's log, and the catalog in LevelDB. */
final class OracleSubject implements CrashSubject {
  private final List<String> ports;
  private long lastTried;
  private long lastAcknowledged;
  private long dropTried;
  private long dropAcknowledged;
  private long epoch;

  OracleSubject(int oracles) {
    ports = Stream.generate(() -> "" + TestPorts.free().cluster()).limit(oracles).toList();
  }

  @Override
  public String name() {
    return ports.size() == 1 ? "lone oracle" : "group of oracles";
  }

  @Override
  public Class<?> program() {
    return OracleWorkload.class;
  }

  @Override
  public List<String> arguments() {
    return ports;
  }

  @Override
  public int callsToStart() {
    return 30 * ports.size();
  }

  @Override
  public List<String> rareCalls() {
    return List.of("rename */log_inprogress_*", "delete */log_*-*", "rename */raft-meta*");
  }

  @Override
  public void observe(String event, long number) {
    switch (event) {
      case "storing" -> lastTried = Math.max(lastTried, number);
      case "stored", "found" -> {
        assertThat(number).as("the last event").isBetween(lastAcknowledged, lastTried);
        lastAcknowledged = number;
      }
      case "releasing" -> dropTried = Math.max(dropTried, number);
      case "released" -> dropAcknowledged = Math.max(dropAcknowledged, number);
      case "epoch" -> epoch = Math.max(epoch, number);
      default -> throw new AssertionError("unknown event " + event);
    }
  }

  @Override
  public void audit(Path folder) {
    try (OracleGroup group = new OracleGroup(folder, ports)) {
      await()
          .dontCatchUncaughtExceptions()
          .atMost(Duration.ofMinutes(2))
          .pollInterval(Duration.ofMillis(20))
          .untilAsserted(() -> assertThat(group.notReadyReasons()).isEmpty());
      Catalog catalog = group.newClient();
      requireEvents(catalog);
      catalog.change(new ClusterChange.CreateCluster("crash", 1));
      assertThat(catalog.change(new ClusterChange.AdvanceEpoch(false)).epoch().number())
          .as("the next epoch")
          .isGreaterThan(epoch);
    }
  }

  private void requireEvents(Catalog catalog) {
    long last = catalog.query(new DaemonJournalQuery.LastNumber());
    assertThat(last).as("the last event").isBetween(lastAcknowledged, lastTried);
    long dropped =
        catalog
            .query(new DaemonJournalQuery.LatestSnapshot())
            .map(DaemonJournalQuery.NumberedBytes::number)
            .orElse(0L);
    assertThat(dropped).as("the last event dropped").isBetween(dropAcknowledged, dropTried);
    long next = dropped + 1;
    while (next <= last) {
      List<DaemonJournalQuery.NumberedBytes> page =
          catalog.query(new DaemonJournalQuery.Events(next));
      assertThat(page).as("the events from %d", next).isNotEmpty();
      for (DaemonJournalQuery.NumberedBytes event : page) {
        assertThat(event.number()).isEqualTo(next);
        assertThat(Arrays.mismatch(event.bytes(), OracleWorkload.event(next)))
            .as("the first wrong byte of event %d", next)
            .isNegative();
        next++;
      }
    }
  }
}
