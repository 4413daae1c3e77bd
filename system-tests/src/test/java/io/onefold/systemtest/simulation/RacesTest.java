package io.onefold.systemtest.simulation;

import static io.onefold.systemtest.simulation.ScriptedScenario.A;
import static io.onefold.systemtest.simulation.ScriptedScenario.B;
import static io.onefold.systemtest.simulation.ScriptedScenario.GATEWAY;
import static io.onefold.systemtest.simulation.ScriptedScenario.randomBytes;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.onefold.core.admin.JobResult;
import io.onefold.core.admin.NodeFailure;
import io.onefold.core.block.Block;
import io.onefold.core.block.Chunking;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.catalog.ManifestChange;
import io.onefold.core.catalog.ObjectChange;
import io.onefold.core.namespace.RequestedRange;
import io.onefold.core.node.DataRequest;
import io.onefold.core.node.ReferenceOrCopyRequest;
import io.onefold.gateway.chunking.ChunkBoundaries;
import io.onefold.systemtest.audit.EventCounts;
import io.onefold.systemtest.audit.PackDamage;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Forces, by script, each order of events in which a deduplicating store could lose data. */
class RacesTest {
  private static final byte[] DATA = randomBytes(1, 40_000);
  private static final byte[] LARGE = randomBytes(2, 9 << 20);

  @RegisterExtension final LogOnFailure log = new LogOnFailure();
  private ScriptedScenario scenario;

  @BeforeEach
  void createScenario(@TempDir Path scratch) {
    scenario = new ScriptedScenario(1, scratch);
  }

  @AfterEach
  void audit() {
    scenario.close();
  }

  @ParameterizedTest
  @ValueSource(classes = {DataRequest.Store.class, ObjectChange.Put.class})
  void theLastReferenceIsReleasedDuringAnIdenticalPut(Class<?> step) {
    scenario.put(A, "old", DATA);
    scenario.before(step, () -> deleteAndReclaim("old"));
    scenario.put(A, "new", DATA);
    assertThat(scenario.get("new")).isEqualTo(DATA);
  }

  @ParameterizedTest
  @ValueSource(
      classes = {
        ReferenceOrCopyRequest.Replicate.class,
        ManifestChange.Swap.class,
        ReferenceOrCopyRequest.ReleaseReferences.class
      })
  void theTargetsLastReferenceIsReleasedDuringAMove(Class<?> step) {
    scenario.put(A, "moved", DATA);
    scenario.put(B, "twin", DATA);
    scenario.before(step, () -> deleteAndReclaim("twin"));
    assertThat(scenario.move("moved", B)).isOne();
    assertThat(scenario.get("moved")).isEqualTo(DATA);
  }

  @Test
  void blocksThatTheTargetHadAreFreedWhileItFetchesTheRest() {
    scenario.put(A, "moved", DATA);
    scenario.put(B, "half", Arrays.copyOf(DATA, 20_480));
    scenario.before(DataRequest.Fetch.class, () -> deleteAndReclaim("half"));
    assertThat(scenario.move("moved", B)).isZero();
    assertThat(scenario.get("moved")).isEqualTo(DATA);
  }

  @Test
  void anObjectIsDeletedWhileItIsMoved() {
    scenario.put(A, "moved", DATA);
    scenario.before(ManifestChange.Swap.class, () -> deleteAndReclaim("moved"));
    assertThat(scenario.move("moved", B)).isZero();
  }

  @Test
  void anExtentMovesAwayAndBackBeforeTheFirstReleaseArrives() {
    scenario.put(A, "key", DATA);
    Runnable firstRelease = delayNext(ReferenceOrCopyRequest.ReleaseReferences.class);
    assertThat(scenario.move("key", B)).isOne();
    assertThat(scenario.move("key", A)).isOne();
    firstRelease.run();
    scenario.reclaim();
    assertThat(scenario.get("key")).isEqualTo(DATA);
    assertThat(scenario.disk(B).used()).isZero();
  }

  @Test
  void aWriteThatIsRepeatedBetweenItsReleaseAndTheFenceIsCollected() {
    List<Runnable> again = new ArrayList<>();
    scenario.cluster.network.intercept(
        DataRequest.Store.class,
        delivery -> {
          delivery.run();
          again.add(delivery);
        });
    scenario.put(A, "key", DATA);
    scenario.client().delete("key");
    scenario.before(
        ManifestChange.Released.class,
        () -> {
          again.get(0).run();
          scenario.coordinator().collectStrays();
        });
    scenario.reclaim();
    assertThat(scenario.disk(A).used()).isZero();
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void uploadsThatShareABatchShareBlocksAndSurviveItsLateArrival(boolean late) {
    Map<String, byte[]> objects =
        Map.of("half", Arrays.copyOf(DATA, 20_480), "whole", DATA, "other", randomBytes(3, 5000));
    DeterministicScheduler scheduler = scenario.cluster.scheduler;
    List<Runnable> batch = new ArrayList<>();
    scenario.cluster.network.intercept(
        DataRequest.StoreAll.class, late ? batch::add : Runnable::run);
    scenario.before(
        DataRequest.Store.class,
        () -> {
          objects.forEach(
              (key, bytes) ->
                  scheduler.start(() -> scenario.client().put(key, 1, bytes, Chunking.FIXED)));
          scheduler.sleep(100);
        });
    scenario.client().put("first", 1, randomBytes(4, 100), Chunking.FIXED);
    scheduler.join();
    batch.forEach(Runnable::run);
    objects.forEach((key, bytes) -> assertThat(scenario.get(key)).isEqualTo(bytes));
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aLongUploadsBatchOfEqualExtentsSurvivesItsLateArrival(boolean late) {
    // A block that ends each extent as early as it can, repeated from the fifth MiB on.
    byte[] content = LARGE.clone();
    byte[] block = blockThatEndsExtents();
    for (int at = 4 << 20; at < content.length; at += block.length) {
      System.arraycopy(block, 0, content, at, block.length);
    }
    List<Runnable> batch = new ArrayList<>();
    scenario.cluster.network.intercept(
        DataRequest.StoreAll.class, late ? batch::add : Runnable::run);
    scenario.client().put("key", 1, content, Chunking.FIXED);
    batch.forEach(Runnable::run);
    scenario.reclaim();
    assertThat(Arrays.equals(scenario.get("key"), content)).isTrue();
  }

  private static byte[] blockThatEndsExtents() {
    for (int seed = 0; ; seed++) {
      byte[] bytes = randomBytes(seed, 4096);
      Block block = new Block(Fingerprint.sha256(bytes), bytes, 0, bytes.length);
      if (ChunkBoundaries.endsExtent(Chunking.FIXED, block, 128 << 10)) {
        return bytes;
      }
    }
  }

  @Test
  void aWriteThatArrivesAfterStrayCollectionIsRefused() {
    scenario.put(A, "other", DATA);
    Runnable late = delayNext(DataRequest.Store.class);
    scenario.put(A, "key", DATA);
    scenario.reclaim();
    assertThatThrownBy(late::run).hasMessageContaining("lost touch");
  }

  @ParameterizedTest
  @EnumSource(PackDamage.class)
  void aMoveRepairsTheTargetsDamagedCopy(PackDamage damage) {
    scenario.put(A, "moved", DATA);
    scenario.put(B, "twin", DATA);
    scenario.disk(B).damage(damage);
    assertThat(scenario.move("moved", B)).isOne();
    scenario.reclaim();
    assertThat(scenario.disk(A).used()).isZero();
    assertThat(List.of(scenario.get("moved"), scenario.get("twin"))).containsOnly(DATA);
  }

  @Test
  void aScrubDoesNotCallAnObjectLostWhoseGoodReplicaIsDown() {
    try (SimulatedCluster cluster =
        new SimulatedCluster(1, 2, List.of(1, 1), new EventCounts(), scenario.cluster.scratch)) {
      SimulatedProcess first = cluster.hosts.get(A).process();
      new SimulatedClient(first).put("key", 1, DATA, Chunking.FIXED);
      cluster.disks().get(A).damage(PackDamage.FLIPPED_BIT);
      cluster.hosts.get(B).crash();
      NodeFailure down = new NodeFailure(cluster.disks().get(B).node, "it is down");
      assertThat(new SimulatedCoordinator(first.context).scrub())
          .isEqualTo(new JobResult.Scrubbed(10, 1, 0, List.of(), 0, List.of(down)));

      cluster.hosts.get(B).restoreService();
      FinalAudit.requireExact(cluster);
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 30_000})
  void deletingWorksAfterTheDiskFillsDuringCompaction(int room) {
    scenario.put(A, "garbage", randomBytes(3, 40_000));
    scenario.put(A, "live", DATA);
    scenario.client().delete("garbage");
    scenario.cluster.scheduler.sleep(SimulatedCoordinator.GRACE.toMillis());
    scenario.coordinator().release();
    SimulatedDisk disk = scenario.disk(A);
    long used = disk.used();

    disk.takenByOthers = SimulatedDisk.CAPACITY - used - room;
    assertThatThrownBy(() -> scenario.coordinator().compact(true))
        .hasMessageContaining("No space left");
    assertThat(disk.used()).isEqualTo(used);
    assertThat(scenario.get("live")).isEqualTo(DATA);

    scenario.client().delete("live");
    if (room == 0) {
      // The index cannot record a release until it has free space. It needs no restart.
      scenario.cluster.attempt(scenario::reclaim);
      disk.takenByOthers--;
    }
    scenario.reclaim();
    assertThat(disk.used()).isZero();
  }

  @Test
  void aSlowGetFollowsAnObjectThatMoves() throws IOException {
    scenario.put(A, "key", LARGE);
    assertThat(
            readSlowly(
                () -> {
                  scenario.move("key", B);
                  scenario.reclaim();
                  assertThat(scenario.disk(A).used()).isZero();
                }))
        .isEqualTo(LARGE);
  }

  @Test
  void aSlowGetFinishesTheObjectThatItBeganWithinTheGrace() throws IOException {
    scenario.put(A, "key", LARGE);
    assertThat(
            readSlowly(
                () -> {
                  scenario.put(A, "key", DATA);
                  scenario.cluster.advanceEpoch();
                  scenario.coordinator().release();
                  scenario.coordinator().collectStrays();
                  scenario.coordinator().compact(true);
                }))
        .isEqualTo(LARGE);
  }

  @Test
  void aGetThatOutlastsTheGraceFails() {
    scenario.put(A, "key", LARGE);
    assertThatThrownBy(
            () ->
                readSlowly(
                    () -> {
                      scenario.put(A, "key", DATA);
                      scenario.reclaim();
                    }))
        .hasMessageContaining("deleted while it was being read");
  }

  @Test
  void theFenceWaitsForASlowUpload() {
    scenario.before(
        ObjectChange.Put.class, () -> IntStream.range(0, 20).forEach(round -> scenario.reclaim()));
    scenario.put(A, "key", DATA);
    assertThat(scenario.get("key")).isEqualTo(DATA);
  }

  @Test
  void anUploadThatTheFenceHasPassedIsRefused() {
    scenario.before(ObjectChange.Put.class, this::collectStraysWithGatewayCutOff);
    assertThatThrownBy(() -> scenario.put(A, "key", DATA)).hasMessageContaining("lost touch");
    assertThat(scenario.client().find("key", new RequestedRange.Whole())).isEmpty();
    assertThat(scenario.disk(A).used()).isZero();
  }

  @Test
  void aMoveThatTheFenceHasPassedIsRefused() {
    scenario.put(A, "key", DATA);
    scenario.before(ManifestChange.Swap.class, this::collectStraysWithGatewayCutOff);
    assertThat(scenario.move("key", B)).isZero();
    assertThat(scenario.get("key")).isEqualTo(DATA);
  }

  private void collectStraysWithGatewayCutOff() {
    SimulatedHost gateway = scenario.cluster.hosts.get(GATEWAY);
    gateway.cutOffUntilMillis = Long.MAX_VALUE;
    IntStream.range(0, 6).forEach(round -> scenario.cluster.advanceEpoch());
    SimulatedCoordinator other =
        new SimulatedCoordinator(scenario.cluster.hosts.get(B).process().context);
    assertThat(other.collectStrays()).isOne();
    other.compact(true);
    gateway.cutOffUntilMillis = 0;
  }

  private byte[] readSlowly(Runnable meanwhile) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (InputStream in = scenario.client().open(scenario.find("key"))) {
      bytes.write(in.read());
      meanwhile.run();
      in.transferTo(bytes);
    }
    return bytes.toByteArray();
  }

  private void deleteAndReclaim(String key) {
    scenario.client().delete(key);
    scenario.reclaim();
  }

  /** Holds the next request of this type. Running the result delivers it. */
  private Runnable delayNext(Class<?> request) {
    List<Runnable> held = new ArrayList<>();
    scenario.cluster.network.intercept(request, held::add);
    return () -> held.get(0).run();
  }
}
