package io.onefold.oracle.manifest;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.onefold.core.block.Chunking;
import io.onefold.core.block.Compression;
import io.onefold.core.block.DedupScope;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.PatchDescriptor;
import io.onefold.core.catalog.ManifestChange;
import io.onefold.core.catalog.ManifestQuery;
import io.onefold.core.catalog.PatchQuery;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.ManifestEntry;
import io.onefold.core.manifest.ManifestId;
import io.onefold.core.manifest.NewManifest;
import io.onefold.core.manifest.ReferenceRelease;
import io.onefold.core.manifest.Replica;
import io.onefold.core.namespace.WriteEncodingOptions;
import io.onefold.oracle.SampleCluster;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class PatchRulesTest {
  private static final int LENGTH = 1_000;

  private final SampleCluster cluster = new SampleCluster();
  private final ManifestEntry base = plain(new ManifestId(cluster.name()), 0);

  @Test
  void aPatchNeedsItsBaseAndTheLastOneTakesItAlong() {
    ManifestEntry first = commit(1, true);
    ManifestEntry second = commit(2, true);
    assertThat(swap(first, patchOf(first, base, DedupScope.CLUSTER))).isFalse();
    assertThat(swap(first, patchOf(first, base, DedupScope.CLUSTER), base)).isTrue();
    assertThat(swap(second, patchOf(second, base, DedupScope.CLUSTER))).isTrue();

    drop(first);
    assertThat(bases()).containsExactly(base);
    List<PatchQuery.BaseToReview> queued = toReview();
    drop(commit(0, true));
    cluster.change(new ManifestChange.BasesReviewed(queued));
    assertThat(toReview()).as("it changed again during its review").hasSize(1);

    drop(second);
    assertThat(bases()).isEmpty();
    assertThat(toReview()).isEmpty();
    Replica replica = base.extent().replicas().get(0);
    assertThat(cluster.query(new ManifestQuery.Releases(1, replica.node())))
        .extracting(ReferenceRelease::reference)
        .contains(replica.reference());
  }

  @Test
  void neitherABaseNorAPatchNorAnotherScopeNorAPlainBucketIsPatched() {
    ManifestEntry first = commit(1, true);
    ManifestEntry patched =
        new ManifestEntry(first.manifest(), patchOf(first, base, DedupScope.CLUSTER));
    assertThat(swap(first, patched.extent(), base)).isTrue();

    ManifestEntry other = plain(new ManifestId(cluster.name()), 9);
    for (ManifestEntry refused : List.of(base, commit(0, true), patched, commit(3, false))) {
      assertThat(swap(refused, patchOf(refused, other, DedupScope.CLUSTER), other)).isFalse();
    }
    ManifestEntry entry = commit(4, true);
    assertThat(swap(entry, patchOf(entry, base, new DedupScope(7)))).isFalse();
    assertThat(
            swap(
                entry,
                patchOf(entry, patched, DedupScope.CLUSTER),
                new ManifestEntry(other.manifest(), patched.extent())))
        .isFalse();
    assertThat(swap(entry, patchOf(first, base, DedupScope.CLUSTER)))
        .as("a patch of other bytes")
        .isFalse();
  }

  @Test
  void aBaseIsNeverCutAndAMoveCannotForgetThatItsEntryIsAPatch() {
    ManifestEntry first = commit(1, true);
    ManifestEntry patched =
        new ManifestEntry(first.manifest(), patchOf(first, base, DedupScope.CLUSTER));
    assertThat(swap(first, patched.extent(), base)).isTrue();
    assertThat(swap(patched, new Extent(0, LENGTH, patched.extent().fingerprint(), replicas())))
        .isFalse();
    List<Extent> halves =
        List.of(
            new Extent(0, 500, Fingerprint.FIRST, replicas()),
            new Extent(500, 500, Fingerprint.FIRST, replicas()));
    assertThat(
            cluster.change(
                new ManifestChange.Swap(
                    List.of(new ManifestChange.Replacement(base, halves)), true)))
        .containsExactly(false);
  }

  @Test
  void anUploadCannotBringAPatch() {
    Extent patch = patchOf(commit(1, true), base, DedupScope.CLUSTER);
    assertThatThrownBy(
            () ->
                cluster.change(
                    new ManifestChange.Stage(new ManifestId(cluster.name()), List.of(patch))))
        .hasMessageContaining("does not fit");
  }

  private List<Replica> replicas() {
    return List.of(cluster.replica(0), cluster.replica(2));
  }

  private ManifestEntry plain(ManifestId manifest, int content) {
    return new ManifestEntry(
        manifest, new Extent(0, LENGTH, new Fingerprint(0, 1, content, 0), replicas()));
  }

  private ManifestEntry commit(int content, boolean deltas) {
    ManifestEntry entry = plain(new ManifestId(cluster.name()), content);
    WriteEncodingOptions storage =
        new WriteEncodingOptions(Chunking.CDC, Compression.ZSTD, DedupScope.CLUSTER, deltas);
    cluster.transact(
        tx ->
            ManifestRules.commit(
                tx,
                new NewManifest(
                    entry.manifest(), LENGTH, List.of(entry.extent()), Optional.of(storage))));
    return entry;
  }

  private Extent patchOf(ManifestEntry entry, ManifestEntry against, DedupScope scope) {
    PatchDescriptor patch =
        new PatchDescriptor(
            entry.extent().content(),
            LENGTH,
            10,
            scope,
            List.of(new PatchDescriptor.BaseRange(against.extent().fingerprint(), 0, LENGTH)));
    return new Extent(
        0,
        LENGTH,
        new Fingerprint(0, 2, cluster.name().serial(), 0),
        replicas(),
        Optional.empty(),
        Optional.of(patch),
        Optional.empty());
  }

  private boolean swap(ManifestEntry old, Extent extent, ManifestEntry... offered) {
    return cluster
        .change(
            new ManifestChange.Swap(
                List.of(new ManifestChange.Replacement(old, List.of(extent))),
                true,
                List.of(offered)))
        .get(0);
  }

  private void drop(ManifestEntry entry) {
    cluster.transact(tx -> ManifestRules.release(tx, entry.manifest()));
    cluster.change(new ManifestChange.Drop(cluster.nowMillis));
  }

  private List<ManifestEntry> bases() {
    return cluster.query(new PatchQuery.Bases(List.of(base.extent().fingerprint())));
  }

  private List<PatchQuery.BaseToReview> toReview() {
    return cluster.query(new PatchQuery.BasesToReview(Fingerprint.FIRST));
  }
}
