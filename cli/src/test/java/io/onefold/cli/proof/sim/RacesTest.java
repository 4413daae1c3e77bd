package io.onefold.cli.proof.sim;

import static io.onefold.cli.proof.sim.Scene.A;
import static io.onefold.cli.proof.sim.Scene.B;
import static io.onefold.cli.proof.sim.Scene.GATEWAY;
import static io.onefold.cli.proof.sim.Scene.noise;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.onefold.cli.proof.check.Counts;
import io.onefold.cli.proof.check.PackDamage;
import io.onefold.core.admin.Findings;
import io.onefold.core.block.Chunking;
import io.onefold.core.catalog.ManifestChange;
import io.onefold.core.catalog.ObjectChange;
import io.onefold.core.namespace.Span;
import io.onefold.core.node.DataRequest;
import io.onefold.core.node.ReferenceRequest;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Orders of events in which a deduplicating store loses data, each forced by a script. */
class RacesTest {
  private static final byte[] DATA = noise(1, 40_000);
  private static final byte[] LARGE = noise(2, 9 << 20);

  @RegisterExtension final HeldLog log = new HeldLog();
  private Scene scene;

  @BeforeEach
  void setTheScene(@TempDir Path scratch) {
    scene = new Scene(1, scratch);
  }

  @AfterEach
  void audit() {
    scene.close();
  }

  @ParameterizedTest
  @ValueSource(classes = {DataRequest.Store.class, ObjectChange.Put.class})
  void theLastReferenceGoesDuringAnIdenticalPut(Class<?> step) {
    scene.put(A, "old", DATA);
    before(step, () -> deleteForGood("old"));
    scene.put(A, "new", DATA);
    assertThat(scene.get("new")).isEqualTo(DATA);
  }

  @ParameterizedTest
  @ValueSource(
      classes = {
        ReferenceRequest.Adopt.class,
        ManifestChange.Swap.class,
        ReferenceRequest.LetGo.class
      })
  void theTargetsLastReferenceGoesDuringAMove(Class<?> step) {
    scene.put(A, "moved", DATA);
    scene.put(B, "twin", DATA);
    before(step, () -> deleteForGood("twin"));
    assertThat(scene.move("moved", B)).isOne();
    assertThat(scene.get("moved")).isEqualTo(DATA);
  }

  @Test
  void blocksThatTheTargetCountedOnGoWhileItFetchesTheRest() {
    scene.put(A, "moved", DATA);
    scene.put(B, "half", Arrays.copyOf(DATA, 20_480));
    before(DataRequest.Fetch.class, () -> deleteForGood("half"));
    assertThat(scene.move("moved", B)).isZero();
    assertThat(scene.get("moved")).isEqualTo(DATA);
  }

  @Test
  void anObjectIsDeletedWhileItIsMoved() {
    scene.put(A, "moved", DATA);
    before(ManifestChange.Swap.class, () -> deleteForGood("moved"));
    assertThat(scene.move("moved", B)).isZero();
  }

  @Test
  void anExtentMovesAwayAndBackBeforeTheFirstReleaseArrives() {
    scene.put(A, "key", DATA);
    Runnable firstRelease = holdBack(ReferenceRequest.LetGo.class);
    assertThat(scene.move("key", B)).isOne();
    assertThat(scene.move("key", A)).isOne();
    firstRelease.run();
    scene.reclaim();
    assertThat(scene.get("key")).isEqualTo(DATA);
    assertThat(scene.disk(B).used()).isZero();
  }

  @Test
  void aWriteThatIsRepeatedBetweenItsReleaseAndTheFenceIsSwept() {
    List<Runnable> again = new ArrayList<>();
    scene.world.network.intercept(
        DataRequest.Store.class,
        delivery -> {
          delivery.run();
          again.add(delivery);
        });
    scene.put(A, "key", DATA);
    scene.client().delete("key");
    before(
        ManifestChange.Released.class,
        () -> {
          again.get(0).run();
          scene.duties().sweep();
        });
    scene.reclaim();
    assertThat(scene.disk(A).used()).isZero();
  }

  @Test
  void aWriteThatArrivesAfterTheSweepIsRefused() {
    scene.put(A, "other", DATA);
    Runnable late = holdBack(DataRequest.Store.class);
    scene.put(A, "key", DATA);
    scene.reclaim();
    assertThatThrownBy(late::run).hasMessageContaining("lost touch");
  }

  @ParameterizedTest
  @EnumSource(PackDamage.class)
  void aMoveMendsTheTargetsDamagedCopy(PackDamage damage) {
    scene.put(A, "moved", DATA);
    scene.put(B, "twin", DATA);
    scene.disk(B).damage(damage);
    assertThat(scene.move("moved", B)).isOne();
    scene.reclaim();
    assertThat(scene.disk(A).used()).isZero();
    assertThat(List.of(scene.get("moved"), scene.get("twin"))).containsOnly(DATA);
  }

  @Test
  void aScrubDoesNotCallAnObjectLostWhoseGoodReplicaIsAway() {
    try (World world = new World(1, 2, List.of(1, 1), new Counts(), scene.world.scratch)) {
      Life first = world.hosts.get(A).process();
      new Client(first).put("key", 1, DATA, Chunking.FIXED);
      world.disks().get(A).damage(PackDamage.FLIPPED_BIT);
      world.hosts.get(B).crash();
      assertThat(new Duties(first.links).scrub())
          .isEqualTo(new Findings.Scrubbed(10, 1, 0, List.of(), 0));

      world.hosts.get(B).mend();
      Verdict.requireExact(world);
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 30_000})
  void deletingWorksAfterTheDiskFillsDuringCompaction(int room) {
    scene.put(A, "garbage", noise(3, 40_000));
    scene.put(A, "live", DATA);
    scene.client().delete("garbage");
    scene.world.fibers.sleep(Duties.GRACE.toMillis());
    scene.duties().release();
    Disk disk = scene.disk(A);
    long used = disk.used();

    disk.takenByOthers = Disk.CAPACITY - used - room;
    assertThatThrownBy(() -> scene.duties().compact(true)).hasMessageContaining("No space left");
    assertThat(disk.used()).isEqualTo(used);
    assertThat(scene.get("live")).isEqualTo(DATA);

    scene.client().delete("live");
    if (room == 0) {
      // The index cannot record a release until it has some room. It needs no restart.
      scene.world.attempt(scene::reclaim);
      disk.takenByOthers--;
    }
    scene.reclaim();
    assertThat(disk.used()).isZero();
  }

  @Test
  void aSlowGetFollowsAnObjectThatMoves() throws IOException {
    scene.put(A, "key", LARGE);
    assertThat(
            readSlowly(
                () -> {
                  scene.move("key", B);
                  scene.reclaim();
                  assertThat(scene.disk(A).used()).isZero();
                }))
        .isEqualTo(LARGE);
  }

  @Test
  void aSlowGetFinishesTheObjectThatItBeganWithinTheGrace() throws IOException {
    scene.put(A, "key", LARGE);
    assertThat(
            readSlowly(
                () -> {
                  scene.put(A, "key", DATA);
                  scene.world.tick();
                  scene.duties().release();
                  scene.duties().sweep();
                  scene.duties().compact(true);
                }))
        .isEqualTo(LARGE);
  }

  @Test
  void aGetThatOutlastsTheGraceFails() {
    scene.put(A, "key", LARGE);
    assertThatThrownBy(
            () ->
                readSlowly(
                    () -> {
                      scene.put(A, "key", DATA);
                      scene.reclaim();
                    }))
        .hasMessageContaining("deleted while it was being read");
  }

  @Test
  void theFenceWaitsForASlowUpload() {
    before(ObjectChange.Put.class, () -> IntStream.range(0, 20).forEach(tick -> scene.reclaim()));
    scene.put(A, "key", DATA);
    assertThat(scene.get("key")).isEqualTo(DATA);
  }

  @Test
  void anUploadThatTheFenceHasPassedIsRefused() {
    before(ObjectChange.Put.class, this::sweepWithoutTheGateway);
    assertThatThrownBy(() -> scene.put(A, "key", DATA)).hasMessageContaining("lost touch");
    assertThat(scene.client().find("key", new Span.Whole())).isEmpty();
    assertThat(scene.disk(A).used()).isZero();
  }

  @Test
  void aMoveThatTheFenceHasPassedIsRefused() {
    scene.put(A, "key", DATA);
    before(ManifestChange.Swap.class, this::sweepWithoutTheGateway);
    assertThat(scene.move("key", B)).isZero();
    assertThat(scene.get("key")).isEqualTo(DATA);
  }

  private void sweepWithoutTheGateway() {
    Host gateway = scene.world.hosts.get(GATEWAY);
    gateway.cutOffUntilMillis = Long.MAX_VALUE;
    IntStream.range(0, 6).forEach(tick -> scene.world.tick());
    Duties other = new Duties(scene.world.hosts.get(B).process().links);
    assertThat(other.sweep()).isOne();
    other.compact(true);
    gateway.cutOffUntilMillis = 0;
  }

  private byte[] readSlowly(Runnable meanwhile) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (InputStream in = scene.client().open(scene.find("key"))) {
      bytes.write(in.read());
      meanwhile.run();
      in.transferTo(bytes);
    }
    return bytes.toByteArray();
  }

  private void deleteForGood(String key) {
    scene.client().delete(key);
    scene.reclaim();
  }

  private void before(Class<?> request, Runnable work) {
    scene.world.network.intercept(
        request,
        delivery -> {
          work.run();
          delivery.run();
        });
  }

  /** The next such request is delivered only when the result is run. */
  private Runnable holdBack(Class<?> request) {
    List<Runnable> held = new ArrayList<>();
    scene.world.network.intercept(request, held::add);
    return () -> held.get(0).run();
  }
}
