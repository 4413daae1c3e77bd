package io.onefold.coordinator.rebalance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.onefold.coordinator.InMemoryCluster;
import io.onefold.coordinator.move.ReferenceReleaser;
import io.onefold.coordinator.run.ProgressAndPaceControl;
import io.onefold.core.admin.JobResult.Rebalanced;
import io.onefold.core.admin.MoveRateLimit;
import io.onefold.core.admin.NodeFailure;
import io.onefold.core.admin.RunTotals;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.ExtentPosition;
import io.onefold.core.manifest.Replica;
import io.onefold.core.manifest.UniqueName;
import io.onefold.core.node.ReferenceOrCopyRequest;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RebalanceJobTest {
  private static final int FAMILIES = 24;
  private static final int VERSIONS = 3;

  @TempDir Path folder;
  private InMemoryCluster cluster;
  private final List<ExtentPosition> extents = new ArrayList<>();
  private final List<RunTotals> batches = new ArrayList<>();
  private MoveRateLimit limit = MoveRateLimit.NONE;
  private Runnable afterEachBatch = () -> {};
  private Optional<Rebalanced> soFar = Optional.empty();

  @AfterEach
  void stop() {
    cluster.close();
  }

  /** The smaller window holds about three families, whose versions were written far apart. */
  @ParameterizedTest
  @ValueSource(ints = {RelatedExtentWindowReader.MAX_WEIGHT, 128})
  void extentsThatShareBlocksMoveTogether(int windowWeight) {
    cluster = new InMemoryCluster(folder, 1, "aaaa");
    putFamilies(0);
    long before = totalBytes();

    Rebalanced result = rebalance(windowWeight);

    assertThat(result.level()).isTrue();
    assertThat(cluster.storedBytes()).containsOnly(before / 4);
    assertThat(result.bytesMoved()).isEqualTo(before * 3 / 4);
    assertThat(extents).allSatisfy(extent -> assertThat(cluster.holders(extent)).hasSize(1));
    assertThat(rebalance(windowWeight).extentsMoved()).isZero();
  }

  @Test
  void aChainOfOverlappingExtentsIsCutOnlyOnce() {
    cluster = new InMemoryCluster(folder, 1, "aa");
    IntStream.range(0, 40).forEach(link -> cluster.put(range(4 * link, 5), 0));
    long before = totalBytes();

    Rebalanced result = rebalance();

    assertThat(result.level()).isTrue();
    assertThat(totalBytes() - before)
        .isEqualTo(InMemoryCluster.EXTENT_BYTES)
        .isEqualTo(result.bytesDuplicated());
  }

  @Test
  void dataThatCannotBePartedCheaplyStaysAndTheResultSaysSo() {
    cluster = new InMemoryCluster(folder, 1, "aa");
    IntStream.range(0, 8).forEach(version -> cluster.put(with(range(0, 8), 100 + version), 0));

    assertThat(rebalance())
        .extracting(Rebalanced::extentsMoved, Rebalanced::level, Rebalanced::imbalancePercent)
        .containsExactly(0L, false, 100L);
  }

  @Test
  void threeReplicasStayInThreeZones() {
    cluster = new InMemoryCluster(folder, 3, "aabbccc");
    putFamilies(0, 2, 4);
    long copy = totalBytes() / 3;

    assertThat(rebalance().level()).isTrue();

    assertThat(cluster.storedBytes())
        .containsExactly(copy / 2, copy / 2, copy / 2, copy / 2, copy / 3, copy / 3, copy / 3);
    assertThat(extents)
        .allSatisfy(extent -> assertThat(zonesOf(extent)).containsExactly("a", "b", "c"));
  }

  @Test
  void replicasSpreadIntoNewZonesAndNeverMeet() {
    cluster = new InMemoryCluster(folder, 3, "abcdef");
    putFamilies(0, 1, 2);
    long before = totalBytes();

    assertThat(rebalance().level()).isTrue();

    assertThat(totalBytes()).isEqualTo(before);
    assertThat(extents)
        .allSatisfy(extent -> assertThat(zonesOf(extent)).hasSize(3).doesNotHaveDuplicates());
  }

  @Test
  void aMoveKeepsAnEntrysNodesDistinctAndNeverLowersItsZones() {
    cluster = new InMemoryCluster(folder, 3, "aaabbc");

    assertThat(targetsOf(0, 1, 3)).as("from a zone with two replicas").containsExactly(2, 4, 5);
    assertThat(targetsOf(3, 0, 1)).as("from a zone with one").containsExactly(4, 5);
    assertThat(targetsOf(0, 3)).as("too few replicas").containsExactly(1, 2, 5);
    assertThat(targetsOf(5, 0, 1, 3)).as("too many").isEmpty();
  }

  @Test
  void aNodeThatFailsKeepsItsShareAndIsNamed() {
    cluster = new InMemoryCluster(folder, 1, "aaa");
    putFamilies(0);
    long third = totalBytes() / 3;
    cluster.failRequests(2, ReferenceOrCopyRequest.Replicate.class);

    Rebalanced result = rebalance();

    assertThat(cluster.storedBytes()).containsExactly(2 * third, third, 0L);
    assertThat(result.level()).isFalse();
    assertThat(result.failedNodes()).containsExactly(new NodeFailure(cluster.id(2), "I/O error"));
  }

  @Test
  void batchesFollowTheLimitAndAnotherAttemptGoesOnFromTheLast() {
    cluster = new InMemoryCluster(folder, 1, "aa");
    putFamilies(0);
    long before = totalBytes();
    limit = new MoveRateLimit(0, VERSIONS);
    afterEachBatch =
        () -> {
          throw new CancellationException();
        };
    assertThatThrownBy(this::rebalance).isInstanceOf(CancellationException.class);
    afterEachBatch = () -> {};

    Rebalanced result = job(RelatedExtentWindowReader.MAX_WEIGHT).run(soFar);

    assertThat(batches).extracting(RunTotals::extentsMoved).containsOnly((long) VERSIONS);
    assertThat(result.extentsMoved()).isEqualTo(FAMILIES * VERSIONS / 2);
    assertThat(cluster.storedBytes()).containsOnly(before / 2);
  }

  /** Each version of a family has its four blocks, and one of its own. */
  private void putFamilies(int... on) {
    for (int version = 0; version < VERSIONS; version++) {
      for (int family = 0; family < FAMILIES; family++) {
        extents.add(cluster.put(with(range(100 * family, 4), 100 * family + 50 + version), on));
      }
    }
  }

  /** Where the replica on the first of these nodes may go. */
  private List<Integer> targetsOf(int... nodes) {
    Extent extent =
        new Extent(
            0,
            1,
            Fingerprint.FIRST,
            IntStream.of(nodes)
                .mapToObj(node -> new Replica(cluster.id(node), UniqueName.FIRST))
                .toList());
    return IntStream.range(0, cluster.storedBytes().size())
        .filter(
            node ->
                MovableCopy.mayMove(
                    extent, cluster.id(nodes[0]), cluster.id(node), cluster.topology()))
        .boxed()
        .toList();
  }

  private static List<Integer> range(int from, int count) {
    return IntStream.range(from, from + count).boxed().toList();
  }

  private static List<Integer> with(List<Integer> blocks, int another) {
    return Stream.concat(blocks.stream(), Stream.of(another)).toList();
  }

  private long totalBytes() {
    return cluster.storedBytes().stream().mapToLong(Long::longValue).sum();
  }

  private List<String> zonesOf(ExtentPosition extent) {
    return cluster.holders(extent).stream()
        .map(cluster::id)
        .map(cluster.topology()::domain)
        .toList();
  }

  private Rebalanced rebalance() {
    return rebalance(RelatedExtentWindowReader.MAX_WEIGHT);
  }

  private Rebalanced rebalance(int windowWeight) {
    return job(windowWeight).run(Optional.empty());
  }

  private RebalanceJob job(int windowWeight) {
    ProgressAndPaceControl supervisor =
        new ProgressAndPaceControl() {
          @Override
          public MoveRateLimit limit() {
            return limit;
          }

          @Override
          public void stepped(RunTotals step) {
            if (step.extentsMoved() > 0) {
              batches.add(step);
              afterEachBatch.run();
            }
          }
        };
    return new RebalanceJob(
        cluster.context,
        new ReferenceReleaser(cluster.context),
        supervisor,
        (progress, result) -> soFar = Optional.of(result),
        windowWeight);
  }
}
