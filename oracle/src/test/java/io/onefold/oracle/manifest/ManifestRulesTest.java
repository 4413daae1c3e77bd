package io.onefold.oracle.manifest;

import static io.onefold.oracle.SampleCluster.NODES;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.catalog.ManifestChange;
import io.onefold.core.catalog.ManifestChange.Replacement;
import io.onefold.core.catalog.ManifestQuery;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.ExtentPosition;
import io.onefold.core.manifest.ExtentReference;
import io.onefold.core.manifest.ManifestEntry;
import io.onefold.core.manifest.ManifestId;
import io.onefold.core.manifest.NewManifest;
import io.onefold.core.manifest.PieceOrigin;
import io.onefold.core.manifest.ReferenceRelease;
import io.onefold.core.manifest.Replica;
import io.onefold.core.manifest.StripeDescriptor;
import io.onefold.core.manifest.UniqueName;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.topology.ErasureCode;
import io.onefold.core.topology.NodeLifecycle;
import io.onefold.core.topology.Redundancy;
import io.onefold.oracle.SampleCluster;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ManifestRulesTest {
  private static final int LENGTH = 1_000;
  private static final Fingerprint FINGERPRINT = Fingerprint.sha256(new byte[1]);

  private final SampleCluster cluster = new SampleCluster();
  private final ManifestId id = new ManifestId(cluster.name());

  private List<Extent> extents(int from, int to) {
    return IntStream.range(from, to)
        .mapToObj(
            i ->
                new Extent(
                    (long) i * LENGTH,
                    LENGTH,
                    FINGERPRINT,
                    List.of(cluster.replica(0), cluster.replica(2))))
        .toList();
  }

  private void commit(List<Extent> tail) {
    cluster.transact(
        tx -> ManifestRules.commit(tx, new NewManifest(id, tail.get(tail.size() - 1).end(), tail)));
  }

  private Extent committed() {
    List<Extent> one = extents(0, 1);
    commit(one);
    return one.get(0);
  }

  private List<Extent> read(long from, long to) {
    return cluster.query(new ManifestQuery.Extents(id, from, to));
  }

  private boolean swap(Extent old, Extent... extents) {
    return cluster
        .change(
            new ManifestChange.Swap(
                List.of(new Replacement(new ManifestEntry(id, old), List.of(extents))), true))
        .get(0);
  }

  private static Extent on(Replica... replicas) {
    return new Extent(0, LENGTH, FINGERPRINT, List.of(replicas));
  }

  private List<UniqueName> releases(int node) {
    return cluster.query(new ManifestQuery.Releases(1, NODES.get(node))).stream()
        .map(ReferenceRelease::reference)
        .toList();
  }

  private void dropAll() {
    while (cluster.query(new ManifestQuery.Droppable(cluster.nowMillis))) {
      cluster.change(new ManifestChange.Drop(cluster.nowMillis));
    }
  }

  @Test
  void aRangeGetsAPageOfTheExtentsThatOverlapIt() {
    List<Extent> all = extents(0, 600);
    cluster.change(new ManifestChange.Stage(id, all.subList(0, 500)));
    commit(all.subList(500, 600));
    assertThat(read(1_999, 3_001)).isEqualTo(all.subList(1, 4));
    assertThat(read(2_000, 3_000)).isEqualTo(all.subList(2, 3));
    assertThat(read(0, Long.MAX_VALUE)).isEqualTo(all.subList(0, ManifestRules.PAGE));
    assertThat(read(600_000, 600_001)).isEmpty();
    cluster.advance();
    assertThat(cluster.query(new ManifestQuery.Droppable(Long.MAX_VALUE))).isFalse();
  }

  @Test
  void aManifestWithAGapOrTooFewNodesOrASecondCommitIsRefused() {
    for (List<Extent> bad :
        List.of(
            extents(1, 2),
            List.of(on(cluster.replica(0))),
            List.of(on(cluster.replica(0), cluster.replica(0))))) {
      assertThatThrownBy(() -> commit(bad)).hasMessageContaining("does not fit");
    }
    committed();
    assertThatThrownBy(this::committed).hasMessageContaining("complete already");
  }

  @Test
  void anUploadBehindTheFenceIsRefusedAndWhatItStagedIsReleased() {
    List<Extent> staged = extents(0, 2);
    cluster.change(new ManifestChange.Stage(id, staged.subList(0, 1)));
    dropAll();
    assertThat(releases(0)).isEmpty();
    cluster.advance();
    assertThatThrownBy(() -> commit(staged.subList(1, 2)))
        .hasFieldOrPropertyWithValue("reason", RefusalReason.FENCED);
    dropAll();
    assertThat(releases(0)).containsExactly(staged.get(0).replicas().get(0).reference());
  }

  @Test
  void referencesGoOnlyAfterTheLastUserAndTheGrace() {
    Extent extent = committed();
    cluster.transact(tx -> ManifestRules.retain(tx, id));
    cluster.transact(tx -> ManifestRules.release(tx, id));
    dropAll();
    cluster.transact(tx -> ManifestRules.release(tx, id));
    assertThatThrownBy(() -> cluster.transact(tx -> ManifestRules.retain(tx, id)))
        .hasMessageContaining("has been deleted");
    cluster.change(new ManifestChange.Drop(cluster.nowMillis - 1));
    assertThat(read(0, LENGTH)).containsExactly(extent);
    assertThat(cluster.query(new ManifestQuery.Releasing())).isEmpty();
    dropAll();
    assertThat(cluster.query(new ManifestQuery.Releasing())).isEqualTo(extent.nodes());
  }

  @Test
  void aLargeManifestIsDroppedInStepsAndLeavesNothing() {
    int before = cluster.entries.size();
    commit(extents(0, 4_096));
    assertThat(
            cluster.query(new ManifestQuery.CountOn(List.of(NODES.get(2)), new byte[0])).entries())
        .isEqualTo(4_096);
    cluster.transact(tx -> ManifestRules.release(tx, id));
    cluster.change(new ManifestChange.Drop(cluster.nowMillis));
    assertThat(releases(0)).hasSizeBetween(1, 4_095);
    dropAll();
    for (int node : List.of(0, 2)) {
      assertThat(releases(node)).hasSize(4_096);
      cluster.change(new ManifestChange.Released(NODES.get(node), releases(node)));
    }
    assertThat(cluster.entries.size()).isEqualTo(before);
  }

  @Test
  void aScanOfEntriesGoesOnWhereItStopped() {
    List<Extent> all = extents(0, 5_000);
    commit(all);
    ManifestQuery.EntryPage first =
        cluster.query(new ManifestQuery.EntriesOn(NODES.subList(0, 1), ExtentPosition.START));
    ManifestQuery.EntryPage second =
        cluster.query(new ManifestQuery.EntriesOn(NODES.subList(0, 1), first.next().orElseThrow()));
    assertThat(
            Stream.concat(first.entries().stream(), second.entries().stream())
                .map(ManifestEntry::extent))
        .isEqualTo(all);
    assertThat(second.next()).isEmpty();
  }

  @Test
  void aStrayIsBehindTheFenceAndNotNamedForThatNode() {
    UniqueName named = committed().replicas().get(0).reference();
    UniqueName unnamed = cluster.name();
    cluster.advance();
    List<ExtentReference> references =
        Stream.of(named, unnamed, cluster.name())
            .map(name -> new ExtentReference(name, new ExtentPosition(id, 0)))
            .toList();
    assertThat(cluster.query(new ManifestQuery.Strays(1, NODES.get(0), references)))
        .extracting(ReferenceRelease::reference)
        .containsExactly(unnamed);
    assertThat(cluster.query(new ManifestQuery.Strays(1, NODES.get(1), references)))
        .extracting(ReferenceRelease::reference)
        .containsExactly(named, unnamed);
  }

  @Test
  void aMoveThereAndBackReleasesOnlyWhatItLeftAndCannotBeReplayed() {
    Extent first = committed();
    Replica kept = first.replicas().get(1);
    cluster.advance();
    Extent there = on(cluster.replica(1), kept);
    Extent back = on(cluster.replica(0), kept);
    assertThat(swap(first, there)).isTrue();
    assertThat(swap(there, back)).isTrue();
    assertThat(swap(first, there)).isFalse();
    assertThat(read(0, LENGTH)).containsExactly(back);
    assertThat(releases(0)).containsExactly(first.replicas().get(0).reference());
    assertThat(releases(1)).containsExactly(there.replicas().get(0).reference());
    assertThat(releases(2)).isEmpty();
  }

  @Test
  void aSwapThatLosesAReplicaAZoneOrBytesChangesNothing() {
    Extent old = committed();
    Replica kept = old.replicas().get(1);
    List<Replica> newReplicas = List.of(cluster.replica(1), cluster.replica(3));
    assertThat(swap(old, on(kept))).isFalse();
    assertThat(swap(old, on(cluster.replica(3), kept))).isFalse();
    assertThat(swap(old)).isFalse();
    assertThat(swap(old, new Extent(0, LENGTH - 1, FINGERPRINT, newReplicas))).isFalse();
    assertThat(swap(old, new Extent(0, LENGTH, Fingerprint.sha256(new byte[2]), newReplicas)))
        .isFalse();
    assertThat(read(0, LENGTH)).containsExactly(old);
    assertThat(cluster.query(new ManifestQuery.Releasing())).isEmpty();
  }

  @Test
  void aSwapTakesNoReferenceFromBehindTheFenceOrOnADrainingNode() {
    Extent old = committed();
    Extent late = on(cluster.replica(1), old.replicas().get(1));
    cluster.advance();
    assertThat(swap(old, late)).isFalse();
    cluster.change(
        new ClusterChange.SetNodeLifecycle(
            NODES.get(1), NodeLifecycle.SERVING, NodeLifecycle.DRAINING));
    assertThat(swap(old, on(cluster.replica(1), old.replicas().get(1)))).isFalse();
  }

  @Test
  void aSplitReleasesTheWholeOfTheOldExtent() {
    Extent old = committed();
    Extent head = new Extent(0, 400, FINGERPRINT, List.of(cluster.replica(0), cluster.replica(2)));
    Extent tail =
        new Extent(400, 600, FINGERPRINT, List.of(cluster.replica(1), cluster.replica(2)));
    assertThat(swap(old, head, tail)).isTrue();
    assertThat(read(399, 401))
        .containsExactly(
            head.withOrigin(Optional.of(new PieceOrigin(FINGERPRINT, 0))),
            tail.withOrigin(Optional.of(new PieceOrigin(FINGERPRINT, 400))));
    assertThat(releases(0)).containsExactly(old.replicas().get(0).reference());
    assertThat(releases(2)).containsExactly(old.replicas().get(1).reference());
  }

  @Test
  void aSwapSealsOnlyWithTheClustersCodeAcrossZonesAndUnderNewReferences() {
    Extent old = committed();
    ErasureCode code = new ErasureCode(2, 2);
    List<Replica> fragments = IntStream.range(0, 4).mapToObj(cluster::replica).toList();
    Extent good = coded(code, 1, fragments);
    assertThat(swap(old, good)).isFalse();
    cluster.change(
        new ClusterChange.SetRedundancy(
            Redundancy.of(2), Redundancy.of(2).withCode(Optional.of(new ErasureCode(3, 1)))));
    assertThat(swap(old, coded(new ErasureCode(3, 1), 1, fragments))).isFalse();
    cluster.change(
        new ClusterChange.SetRedundancy(
            Redundancy.of(2).withCode(Optional.of(new ErasureCode(3, 1))),
            Redundancy.of(2).withCode(Optional.of(code))));
    assertThat(swap(old, coded(code, 1, fragments.subList(0, 3)))).isFalse();
    assertThat(
            swap(
                old,
                coded(
                    code,
                    1,
                    List.of(
                        old.replicas().get(0),
                        fragments.get(1),
                        fragments.get(2),
                        fragments.get(3)))))
        .isFalse();
    assertThat(swap(old, good)).isTrue();
    assertThat(releases(0)).containsExactly(old.replicas().get(0).reference());

    assertThat(swap(good, coded(code, 2, fragments))).isFalse();
    assertThat(
            swap(
                good,
                coded(
                    code,
                    1,
                    List.of(
                        fragments.get(1), fragments.get(0), fragments.get(2), fragments.get(3)))))
        .isFalse();
    assertThat(swap(good, on(cluster.replica(0)))).isFalse();
    assertThat(swap(good, on(cluster.replica(0), cluster.replica(2)))).isTrue();
  }

  private static Extent coded(ErasureCode code, long form, List<Replica> fragments) {
    return new Extent(
        0, LENGTH, FINGERPRINT, fragments, Optional.of(new StripeDescriptor(1, code, form)));
  }
}
