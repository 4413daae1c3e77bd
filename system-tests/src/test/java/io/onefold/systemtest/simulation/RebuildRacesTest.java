package io.onefold.systemtest.simulation;

import static io.onefold.systemtest.simulation.ScriptedScenario.A;
import static io.onefold.systemtest.simulation.ScriptedScenario.B;
import static io.onefold.systemtest.simulation.ScriptedScenario.randomBytes;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.onefold.coordinator.repair.CatalogRestoreAcceptance;
import io.onefold.core.admin.DedupHintKind;
import io.onefold.core.catalog.ManifestQuery;
import io.onefold.core.catalog.ObjectChange;
import io.onefold.core.kv.KeyValueView;
import io.onefold.core.node.DataRequest;
import io.onefold.core.node.DedupNodeRequest;
import io.onefold.node.index.IndexTables;
import io.onefold.systemtest.audit.PackDamage;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/** Forces, by script, each order of events in which a rebuilt node could lose or leak data. */
class RebuildRacesTest {
  private static final byte[] DATA = randomBytes(1, 40_000);
  private static final byte[] OTHER = randomBytes(2, 40_000);

  @RegisterExtension final LogOnFailure log = new LogOnFailure();
  private ScriptedScenario scenario;
  private SimulatedCluster cluster;
  private SimulatedHost host;

  @BeforeEach
  void createScenario(@TempDir Path scratch) {
    scenario = new ScriptedScenario(1, scratch);
    cluster = scenario.cluster;
    host = cluster.hosts.get(A);
  }

  @AfterEach
  void audit() {
    scenario.close();
  }

  @Test
  void anUploadThatCommitsAfterTheRebuildKeepsItsBytes() {
    cluster.network.intercept(
        ObjectChange.Put.class,
        commit -> {
          scenario.loseIndex(A);
          cluster.advanceEpoch();
          host.catchUp();
          cluster.attempt(scenario::reclaim);
          assertThat(notice()).contains("waits for the uploads");
          commit.run();
        });
    scenario.put(A, "key", DATA);

    assertThat(scenario.coordinator().scrub().damaged()).isZero();
    cluster.catchUp();
    scenario.reclaim();
    assertThat(scenario.get("key")).isEqualTo(DATA);
  }

  @Test
  void aReferenceThatIsDroppedAfterTheFinalScanReadItIsReleasedLater() {
    // These two let the stray watermark pass the reference, so that only its release can free it.
    scenario.put(A, "earlier", OTHER);
    scenario.reclaim();
    scenario.put(A, "beside", OTHER);
    cluster.network.intercept(
        ObjectChange.Put.class,
        commit -> {
          scenario.loseIndex(A);
          host.catchUp();
          commit.run();
        });
    scenario.put(A, "key", DATA);
    cluster.network.intercept(
        ManifestQuery.EntriesOn.class,
        scan -> {
          scan.run();
          scenario.client().delete("key");
          cluster.attempt(scenario::reclaim);
        });

    cluster.catchUp();

    scenario.reclaim();
    assertThat(IndexTables.totals(scenario.disk(A).index).storedBytes()).isEqualTo(OTHER.length);
  }

  @Test
  void aWriteFromBehindTheStrayWatermarkIsStillRefused() {
    List<Runnable> late = new ArrayList<>();
    scenario.put(A, "other", OTHER);
    cluster.network.intercept(DataRequest.Store.class, late::add);
    scenario.put(A, "key", DATA);
    scenario.reclaim();

    scenario.loseIndex(A);

    assertThatThrownBy(late.get(0)::run).hasMessageContaining("finishing the rebuild");
    host.process().catchUp();
    assertThatThrownBy(late.get(0)::run).hasMessageContaining("lost touch");
  }

  @Test
  void whatHasMovedSinceABackupStaysUntilTheCatalogIsAccepted() {
    scenario.put(B, "moved", DATA);
    KeyValueView backup = cluster.backUpCatalog();
    scenario.move("moved", A);
    scenario.reclaim();
    scenario.loseIndex(A);
    cluster.heartbeat();
    // The scan that would have been final is answered by a catalog that was restored meanwhile.
    cluster.network.intercept(
        ManifestQuery.EntriesOn.class,
        scan -> {
          cluster.restoreCatalog(backup);
          scan.run();
        });
    cluster.attempt(host::catchUp);
    cluster.heartbeat();
    host.catchUp();
    assertThat(notice()).contains("catalog accept");

    assertThat(
            CatalogRestoreAcceptance.run(scenario.coordinator().context(), Duration.ZERO)
                .lostObjects())
        .isEmpty();

    cluster.catchUp();
    scenario.reclaim();
    assertThat(scenario.get("moved")).isEqualTo(DATA);
  }

  @Test
  void theRecordsShowUpACatalogThatWasRolledBack() {
    KeyValueView older = cluster.backUpCatalog();
    IntStream.range(0, 3).forEach(round -> cluster.advanceEpoch());
    scenario.put(A, "key", DATA);
    cluster.rollBackCatalog(older);

    scenario.loseIndex(A);
    cluster.heartbeat();
    host.catchUp();

    assertThat(notice()).contains("catalog accept");
    assertThat(IndexTables.totals(scenario.disk(A).index).storedBytes()).isEqualTo(DATA.length);
    CatalogRestoreAcceptance.run(scenario.coordinator().context(), Duration.ZERO);
  }

  @Test
  void aReplicaThatThePacksLackIsReportedUntilAScrubNamesIt() {
    scenario.put(A, "key", DATA);
    host.mayLoseData = true;
    scenario.disk(A).undercounted = true;
    scenario.disk(A).damage(PackDamage.REMOVED);
    scenario.loseIndex(A);
    cluster.catchUp();

    assertThat(notice()).contains("lacks 1 of its replicas", "onefold scrub");
    assertThat(scenario.coordinator().scrub().lostObjects())
        .singleElement()
        .asString()
        .endsWith("/key");
    assertThat(notice()).isEmpty();
    scenario.client().delete("key");
  }

  @Test
  void extentsAreNewToARunEvenIfTheLostIndexHadLaterStamps() {
    host.skewMillis = Duration.ofDays(1).toMillis();
    scenario.put(A, "key", DATA);
    long checkpoint = IndexTables.totals(scenario.disk(A).index).stamp();
    host.skewMillis = 0;
    scenario.loseIndex(A);
    cluster.catchUp();

    DedupNodeRequest.StampRange range =
        new DedupNodeRequest.StampRange(
            DedupNodeRequest.REAL, DedupHintKind.SWEEP, checkpoint, checkpoint);
    assertThat(
            cluster.deliver(scenario.disk(A).node, new DedupNodeRequest.CountNewExtents(range, 10)))
        .isOne();
  }

  private String notice() {
    return host.process().reports().get(0).notice().orElse("");
  }
}
