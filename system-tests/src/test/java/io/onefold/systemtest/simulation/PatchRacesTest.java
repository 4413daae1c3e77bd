package io.onefold.systemtest.simulation;

import static io.onefold.systemtest.simulation.ScriptedScenario.A;
import static io.onefold.systemtest.simulation.ScriptedScenario.B;
import static io.onefold.systemtest.simulation.ScriptedScenario.edited;
import static io.onefold.systemtest.simulation.ScriptedScenario.randomBytes;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.onefold.core.admin.DedupHintKind;
import io.onefold.core.catalog.ManifestChange;
import io.onefold.core.catalog.PatchQuery;
import io.onefold.core.node.DataRequest;
import io.onefold.core.node.ReferenceOrCopyRequest;
import io.onefold.systemtest.audit.PackDamage;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Forces, by script, each order of events in which a patch could lose its base. */
class PatchRacesTest {
  private static final byte[] BASE = randomBytes(1, 40_000);
  private static final byte[] FIRST = edited(BASE, 1);
  private static final byte[] SECOND = edited(BASE, 2);

  @RegisterExtension final LogOnFailure log = new LogOnFailure();
  private ScriptedScenario scenario;

  @BeforeEach
  void putNearCopies(@TempDir Path scratch) {
    scenario = new ScriptedScenario(1, scratch);
    scenario.put(A, "base", BASE);
    scenario.put(B, "first", FIRST);
  }

  @AfterEach
  void audit() {
    scenario.close();
  }

  @ParameterizedTest
  @ValueSource(
      classes = {
        DataRequest.MakePatch.class,
        DataRequest.Deliver.class,
        ReferenceOrCopyRequest.Retain.class,
        ManifestChange.Swap.class
      })
  void theBasesObjectIsDeletedWhileItsFirstPatchIsMade(Class<?> step) {
    scenario.before(step, () -> deleteAndReclaim("base"));
    patch();
    scenario.reclaim();
    assertThat(scenario.isPatched("first")).isEqualTo(step == ManifestChange.Swap.class);
    assertThat(scenario.get("first")).isEqualTo(FIRST);
  }

  @ParameterizedTest
  @ValueSource(
      classes = {DataRequest.MakePatch.class, DataRequest.Deliver.class, ManifestChange.Swap.class})
  void theLastUserOfABaseGoesWhileAnotherPatchIsMade(Class<?> step) {
    assertThat(patch()).isOne();
    scenario.put(B, "second", SECOND);
    scenario.before(step, () -> deleteAndReclaim("base", "first"));
    assertThat(patch()).isZero();
    scenario.reclaim();
    assertThat(scenario.disk(A).used()).isZero();
    assertThat(scenario.get("second")).isEqualTo(SECOND);
  }

  @ParameterizedTest
  @ValueSource(classes = {ReferenceOrCopyRequest.Retain.class, ManifestChange.Swap.class})
  void theLastUserOfABaseGoesWhileItsPatchIsShared(Class<?> step) {
    assertThat(patch()).isOne();
    scenario.put(B, "copy", FIRST);
    scenario.before(step, () -> deleteAndReclaim("base", "first"));
    assertThat(scenario.coordinator().run(DedupHintKind.SWEEP)).isZero();
    assertThat(scenario.get("copy")).isEqualTo(FIRST);
  }

  @Test
  void anObjectIsDeletedWhileItIsPatched() {
    scenario.before(ManifestChange.Swap.class, () -> deleteAndReclaim("first"));
    assertThat(patch()).isZero();
    assertThat(scenario.cluster.query(new PatchQuery.HasPatches())).isFalse();
  }

  @ParameterizedTest
  @ValueSource(classes = {DataRequest.Read.class, PatchQuery.Bases.class})
  void aBaseIsGivenUpWhileItsPatchIsRead(Class<?> step) {
    assertThat(patch()).isOne();
    scenario.before(
        step,
        () -> {
          deleteAndReclaim("base");
          assertThat(patch()).isOne();
          scenario.reclaim();
          assertThat(scenario.disk(A).used()).isZero();
        });
    assertThat(scenario.get("first")).isEqualTo(FIRST);
  }

  @Test
  void aBaseMovesWhileItsPatchIsRead() {
    assertThat(patch()).isOne();
    scenario.cluster.network.intercept(
        PatchQuery.Bases.class,
        delivery -> {
          delivery.run();
          scenario.move("base", B);
          scenario.reclaim();
          assertThat(scenario.disk(A).used()).isZero();
        });
    assertThat(scenario.get("first")).isEqualTo(FIRST);
  }

  @Test
  void aReadFailsIfItsObjectAndBaseGoAfterTheGrace() {
    assertThat(patch()).isOne();
    scenario.before(PatchQuery.Bases.class, () -> deleteAndReclaim("base", "first"));
    assertThatThrownBy(() -> scenario.get("first"))
        .hasMessageContaining("deleted while it was being read");
  }

  @Test
  void aScrubNamesTheObjectsThatALostBaseTakesWithIt() {
    scenario.put(B, "second", SECOND);
    scenario.put(B, "other", randomBytes(2, 40_000));
    assertThat(patch()).isEqualTo(2);
    deleteAndReclaim("base");
    scenario.disk(A).damage(PackDamage.REMOVED);
    assertThat(scenario.coordinator().scrub().lostObjects())
        .containsExactly("bucket/first", "bucket/second");
    deleteAndReclaim("first", "second");
  }

  @Test
  void aCopyDoesNotShareAPatchWhoseBaseIsLost() {
    assertThat(patch()).isOne();
    deleteAndReclaim("base");
    scenario.disk(A).damage(PackDamage.REMOVED);
    scenario.put(B, "again", FIRST);
    assertThat(scenario.coordinator().run(DedupHintKind.SWEEP) + patch()).isZero();
    deleteAndReclaim("first");
    assertThat(scenario.get("again")).isEqualTo(FIRST);
  }

  @Test
  void aBaseWhoseObjectWentBeforeItsFirstPatchIsStillGivenUp() {
    scenario.before(ManifestChange.Swap.class, () -> deleteAndReclaim("base"));
    assertThat(patch()).isOne();
    assertThat(patch()).isOne();
    assertThat(scenario.isPatched("first")).isFalse();
  }

  @Test
  void whatWasDeletedAndUploadedAgainIsStillPatched() {
    scenario.client().delete("first");
    assertThat(patch()).isZero();
    scenario.put(B, "again", FIRST);
    assertThat(patch()).isOne();
    assertThat(scenario.get("again")).isEqualTo(FIRST);
  }

  @Test
  void blocksThatOnlyADeletedObjectSharesCountAsFreed() {
    scenario.put(B, "longer", Arrays.copyOf(FIRST, 50_000));
    scenario.client().delete("longer");
    assertThat(patch()).isOne();
  }

  private long patch() {
    return scenario.coordinator().run(DedupHintKind.RESEMBLANCE);
  }

  private void deleteAndReclaim(String... keys) {
    Stream.of(keys).forEach(scenario.client()::delete);
    scenario.reclaim();
  }
}
