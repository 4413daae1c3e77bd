package io.onefold.systemtest.simulation;

import static io.onefold.systemtest.simulation.ScriptedScenario.A;
import static io.onefold.systemtest.simulation.ScriptedScenario.B;
import static io.onefold.systemtest.simulation.ScriptedScenario.edited;
import static io.onefold.systemtest.simulation.ScriptedScenario.randomBytes;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.onefold.core.admin.DedupHintKind;
import io.onefold.core.block.Chunking;
import io.onefold.core.catalog.ManifestChange;
import io.onefold.core.catalog.ObjectChange;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.namespace.RequestedRange;
import io.onefold.core.node.DataRequest;
import io.onefold.core.node.DedupNodeRequest;
import io.onefold.core.topology.ErasureCode;
import io.onefold.gateway.content.InlineDedupTotals;
import io.onefold.systemtest.audit.EventCounts;
import io.onefold.systemtest.audit.PackDamage;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Makes a gateway's memory of an extent stale in each way, before and during a second upload. */
class InlineRacesTest {
  private static final byte[] DATA = randomBytes(1, 100_000);
  private static final InlineDedupTotals SKIPPED = new InlineDedupTotals(DATA.length, 0);
  private static final InlineDedupTotals RETRIED = new InlineDedupTotals(0, 1);

  @RegisterExtension final LogOnFailure log = new LogOnFailure();

  private ScriptedScenario scenario;

  @BeforeEach
  void storeTheFirstCopyOnA(@TempDir Path scratch) {
    scenario = new ScriptedScenario(1, scratch);
    scenario.directWritesTo(A);
    scenario.putInline("old", DATA);
    scenario.coordinator().context().directory().refresh();
  }

  @AfterEach
  void audit() {
    scenario.close();
  }

  @Test
  void aReferenceKeepsTheExtentWhenTheFirstCopyIsReleasedBeforeItsCommit() {
    scenario.before(ObjectChange.Put.class, this::deleteAndReclaimOld);
    assertSecondCopyIs(SKIPPED);
  }

  @Test
  void theExtentIsReleasedBeforeTheReferenceArrives() {
    scenario.before(DataRequest.StoreKnown.class, this::deleteAndReclaimOld);
    assertSecondCopyIs(RETRIED);
  }

  @Test
  void theExtentIsReleasedWhileTheNodeVerifiesIt() {
    scenario.client().delete("old");
    scenario.cluster.scheduler.sleep(SimulatedCoordinator.GRACE.toMillis());
    scenario.cluster.hosts.get(A).process().duringNextRead = scenario.coordinator()::release;
    assertSecondCopyIs(RETRIED);
  }

  @ParameterizedTest
  @EnumSource(PackDamage.class)
  void aDamagedCopyIsDeclinedAndReplacedByTheUpload(PackDamage damage) {
    scenario.disk(A).damage(damage);
    assertSecondCopyIs(RETRIED);
    assertThat(scenario.get("old")).isEqualTo(DATA);
  }

  @Test
  void aMovedExtentCostsOneRetryAndIsThenRememberedAgain() {
    assertThat(scenario.move("old", B)).isOne();
    scenario.reclaim();
    assertSecondCopyIs(RETRIED);
    scenario.putInline("third", DATA);
    assertThat(scenario.inlineTotals()).isEqualTo(new InlineDedupTotals(DATA.length, 1));
  }

  @Test
  void aSealedExtentCostsARetry() {
    try (SimulatedCluster cluster =
        new SimulatedCluster(1, 2, List.of(1, 1, 1), new EventCounts(), scenario.cluster.scratch)) {
      SimulatedProcess process = cluster.hosts.get(A).process();
      SimulatedClient client = new SimulatedClient(process).writingInline();
      SimulatedCoordinator coordinator = new SimulatedCoordinator(process.context);
      client.put("old", 1, DATA, Chunking.FIXED);
      coordinator.setRedundancy(2, Optional.of(new ErasureCode(2, 1)));
      coordinator.repair();
      assertThat(coordinator.seal().sealed()).isOne();
      coordinator.release();

      client.put("new", 1, DATA, Chunking.FIXED);

      assertThat(process.contents.inlineTotals()).isEqualTo(new InlineDedupTotals(0, 2));
      assertThat(client.read(client.find("new", new RequestedRange.Whole()).orElseThrow()))
          .isEqualTo(DATA);
      FinalAudit.requireExact(cluster);
    }
  }

  @Test
  void aPatchedExtentCostsARetry() {
    scenario.coordinator().run(DedupHintKind.RESEMBLANCE);
    byte[] near = edited(DATA, 1);
    scenario.putInline("near", near);
    scenario.coordinator().run(DedupHintKind.RESEMBLANCE);
    scenario.reclaim();
    assertThat(scenario.isPatched("near")).isTrue();

    scenario.putInline("new", near);

    assertThat(scenario.inlineTotals()).isEqualTo(RETRIED);
    assertThat(scenario.get("new")).isEqualTo(near);
  }

  @Test
  void aReferenceThatAMoveLeavesBehindIsNewToTheNextRun() {
    DedupNodeRequest.GetProgress ask = new DedupNodeRequest.GetProgress(DedupNodeRequest.REAL, 0);
    NodeId node = scenario.disk(A).node;
    long checkpoint = scenario.cluster.deliver(node, ask).horizon();
    scenario.before(ManifestChange.Swap.class, () -> assertSecondCopyIs(SKIPPED));
    assertThat(scenario.move("old", B)).isOne();
    scenario.reclaim();

    assertThat(
            scenario
                .coordinator()
                .run(
                    DedupHintKind.SWEEP,
                    Map.of(node, checkpoint, scenario.disk(B).node, checkpoint)))
        .isOne();
    assertThat(scenario.extents("new").get(0).nodes())
        .isEqualTo(scenario.extents("old").get(0).nodes());
  }

  @Test
  void aRememberedNodeThatHasDiedIsReplaced() {
    scenario.cluster.hosts.get(A).crash();
    assertSecondCopyIs(new InlineDedupTotals(0, 0));
    scenario.cluster.hosts.get(A).restoreService();
  }

  @Test
  void aNodeThatHasFilledUpTakesNoReference() {
    scenario.disk(A).limit = scenario.disk(A).used();
    scenario.cluster.hosts.get(A).process().reports();
    assertSecondCopyIs(new InlineDedupTotals(0, 0));
    assertThat(scenario.extents("new").get(0).nodes()).containsExactly(scenario.disk(B).node);
    scenario.disk(A).limit = SimulatedDisk.CAPACITY;
  }

  @Test
  void aReferenceThatArrivesTwiceCountsOnce() {
    scenario.cluster.network.intercept(
        DataRequest.StoreKnown.class,
        delivery -> {
          delivery.run();
          delivery.run();
        });
    assertSecondCopyIs(SKIPPED);
  }

  @Test
  void aReferenceThatArrivesAfterStrayCollectionIsRefused() {
    List<Runnable> late = new ArrayList<>();
    scenario.cluster.network.intercept(DataRequest.StoreKnown.class, late::add);
    assertSecondCopyIs(new InlineDedupTotals(0, 0));
    scenario.reclaim();

    assertThatThrownBy(late.get(0)::run).hasMessageContaining("lost touch");
  }

  private void assertSecondCopyIs(InlineDedupTotals expected) {
    scenario.putInline("new", DATA);
    assertThat(scenario.inlineTotals()).isEqualTo(expected);
    assertThat(scenario.get("new")).isEqualTo(DATA);
  }

  private void deleteAndReclaimOld() {
    scenario.client().delete("old");
    scenario.reclaim();
  }
}
