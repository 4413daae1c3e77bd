package io.onefold.node;

import static io.onefold.node.NodeFixture.BLOCK;
import static io.onefold.node.NodeFixture.extent;
import static io.onefold.node.NodeFixture.recipe;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.onefold.core.block.Block;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.PackedBlock;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.manifest.ReferenceRelease;
import io.onefold.core.manifest.UniqueName;
import io.onefold.core.node.DataRequest;
import io.onefold.core.node.MaintenanceRequest;
import io.onefold.core.node.ReferenceRequest;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.topology.SessionStatus;
import io.onefold.disk.DurableFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class StorageNodeTest {
  private static final int PACKED = PackedBlock.HEADER_BYTES + BLOCK;

  private NodeFixture bench;

  @BeforeEach
  void open(@TempDir Path folder) {
    bench = new NodeFixture(folder);
  }

  @AfterEach
  void close() {
    bench.close();
  }

  private static void assertRefused(RefusalReason reason, Runnable call) {
    assertThatThrownBy(call::run)
        .isInstanceOfSatisfying(Refusal.class, e -> assertThat(e.reason()).isEqualTo(reason));
  }

  @Test
  void aBlockStaysUntilItsLastExtentGoes() {
    UniqueName first = bench.store(bench.node, extent(1, 2, 2, 3));
    UniqueName twin = bench.store(bench.node, extent(1, 2, 2, 3));
    UniqueName other = bench.store(bench.node, extent(3, 4));
    assertThat(bench.storedBlocks()).isEqualTo(4);
    bench.release(first);
    bench.restart();
    bench.assertReads(extent(1, 2, 2, 3));
    bench.release(twin);
    assertThat(bench.storedBlocks()).isEqualTo(2);
    bench.assertReads(extent(3, 4));
    assertRefused(RefusalReason.MISSING, () -> bench.assertReads(extent(1, 2, 2, 3)));
    bench.release(other);
    bench.compact();
    assertThat(bench.storedBlocks()).isZero();
    assertThat(DurableFiles.list(bench.packs())).isEmpty();
  }

  @Test
  void repeatedMessagesCountOnce() {
    DataRequest.Store store = bench.storing(extent(1));
    bench.node.handle(store);
    bench.node.handle(store);
    UniqueName twin = bench.store(bench.node, extent(1));
    assertThat(bench.release(store.reference().name())).isOne();
    assertThat(bench.release(store.reference().name())).isZero();
    bench.assertReads(extent(1));
    bench.release(twin);
    assertThat(bench.storedBlocks()).isZero();
  }

  @Test
  void concurrentWritersKeepTheCountsExact() {
    List<UniqueName> names = Collections.synchronizedList(new ArrayList<>());
    ExecutorService writers = Executors.newFixedThreadPool(16);
    IntStream.range(0, 300)
        .mapToObj(
            i ->
                writers.submit(
                    () -> names.add(bench.store(bench.node, extent(i % 7, 100 + i % 50)))))
        .toList()
        .forEach(Refusal::join);
    writers.shutdown();
    assertThat(bench.storedBlocks()).isEqualTo(57);
    assertThat(DurableFiles.size(bench.packs())).isEqualTo(57L * PACKED);
    bench.node.handle(
        new ReferenceRequest.ReleaseReferences(
            1, names.stream().map(name -> new ReferenceRelease(name, false)).toList()));
    assertThat(bench.node.report(true).extents()).isZero();
  }

  @Test
  void aRangeBringsOnlyItsBlocks() {
    bench.store(bench.node, extent(1, 2, 3, 4));
    DataRequest.Slice slice =
        bench.node.handle(
            new DataRequest.Read(recipe(extent(1, 2, 3, 4)).fingerprint(), BLOCK, 2 * BLOCK + 1));
    assertThat(slice.offset()).isEqualTo(BLOCK);
    assertThat(slice.blocks().split()).hasSize(2);
  }

  @Test
  void aRunOfNeighboursIsReadOnlyIfItIsTheExtent() {
    bench.store(bench.node, extent(1, 2, 3, 4, 5));
    bench.store(bench.node, extent(1, 3, 2, 4, 5));
    bench.store(bench.node, extent(5, 2, 3, 1));
    bench.store(bench.node, extent(1, 2, 6, 7, 8, 5));

    bench.assertReads(extent(1, 2, 3, 4, 5));
    bench.assertReads(extent(1, 3, 2, 4, 5));
    bench.assertReads(extent(5, 2, 3, 1));
    bench.assertReads(extent(1, 2, 6, 7, 8, 5));
  }

  @Test
  void aBlockThatPassesForAnotherIsNotReadOnceReplaced() {
    bench.store(bench.node, withImpostor(extent(1, 2, 3, 4)));

    bench.store(bench.node, extent(1, 2, 3, 4));

    bench.assertReads(extent(1, 2, 3, 4));
  }

  @Test
  void aBlockThatAScrubFoundFalseIsNotReadFromTheGarbage() {
    UniqueName bad = bench.store(bench.node, withImpostor(extent(1, 2, 3, 4)));
    bench.store(bench.node, extent(1, 4));
    assertThat(
            bench
                .node
                .handle(new MaintenanceRequest.Verify(Fingerprint.FIRST, false))
                .fingerprints())
        .hasSize(1);

    bench.release(bad);
    bench.store(bench.node, extent(1, 2, 3, 4));

    bench.assertReads(extent(1, 2, 3, 4));
  }

  /** As if its second block had changed in memory, between its hash and its checksum. */
  private static List<Block> withImpostor(List<Block> extent) {
    List<Block> blocks = new ArrayList<>(extent);
    blocks.set(1, new Block(extent.get(1).fingerprint(), extent(99).get(0).data(), 0, BLOCK));
    return blocks;
  }

  @Test
  void theFenceOutlastsARestart() {
    bench.node.handle(new ReferenceRequest.SetFence(NodeFixture.EPOCH.next()));
    bench.restart();
    assertRefused(RefusalReason.FENCED, () -> bench.store(bench.node, extent(1)));
    assertThat(bench.storedBlocks()).isZero();
  }

  @Test
  void nothingIsReleasedForARestoredCatalog() {
    UniqueName name = bench.store(bench.node, extent(1));
    bench.standing = new SessionStatus(NodeFixture.EPOCH, true);
    assertRefused(RefusalReason.FOREIGN, () -> bench.release(name));
    bench.standing = new SessionStatus(new Epoch(2, 0), false);
    assertRefused(RefusalReason.FOREIGN, () -> bench.release(name));
    bench.assertReads(extent(1));
  }

  @Test
  void anAdoptionFetchesOnlyWhatIsMissingOrDamaged() throws IOException {
    bench.store(bench.node, extent(1, 2));
    bench.store(bench.peer, extent(1, 2, 3));
    bench.flipByte(100);
    assertRefused(RefusalReason.DAMAGED, () -> bench.assertReads(extent(1, 2)));
    assertThat(bench.adopt(extent(1, 2, 3)))
        .isEqualTo(new ReferenceRequest.Replicated(List.of(true), 2L * PACKED));
    bench.assertReads(extent(1, 2));
    assertThat(bench.adopt(extent(2, 3)).bytesSent()).isZero();
    assertThat(bench.adopt(extent(3, 9)).taken()).containsExactly(false);
    assertThat(bench.storedBlocks()).isEqualTo(3);
  }

  @Test
  void compactionSavesTheBlocksBehindABrokenHeader() throws IOException {
    UniqueName garbage = bench.store(bench.node, extent(1, 2));
    bench.store(bench.node, extent(3, 4));
    bench.release(garbage);
    bench.flipByte(PACKED + 4);
    bench.compact();
    assertThat(DurableFiles.size(bench.packs())).isEqualTo(2L * PACKED);
    bench.restart();
    bench.assertReads(extent(3, 4));
  }

  @Test
  void readsGoOnDuringCompaction() {
    bench.store(bench.node, extent(1, 2, 3));
    CompletableFuture<Void> churn =
        CompletableFuture.runAsync(
            () -> {
              for (int round = 0; round < 30; round++) {
                bench.release(bench.store(bench.node, extent(100 + round)));
                bench.compact();
              }
            });
    while (!churn.isDone()) {
      bench.assertReads(extent(1, 2, 3));
    }
    churn.join();
    assertThat(DurableFiles.size(bench.packs())).isEqualTo(3L * PACKED);
  }

  @Test
  void verifyingFindsDamageAndItsUsersAndMendingHealsIt() throws IOException {
    bench.store(bench.node, extent(1, 2));
    bench.store(bench.node, extent(2, 3));
    bench.flipByte(100);
    List<Fingerprint> damaged =
        bench.node.handle(new MaintenanceRequest.Verify(Fingerprint.FIRST, false)).fingerprints();
    assertThat(damaged).containsExactly(extent(1).get(0).fingerprint());
    assertThat(
            bench
                .node
                .handle(new MaintenanceRequest.UsersOf(damaged, Fingerprint.FIRST))
                .fingerprints())
        .containsExactly(recipe(extent(1, 2)).fingerprint());
    DataRequest.RepairBlocks mend = new DataRequest.RepairBlocks(damaged, List.of(bench.peer.id()));
    assertThat(bench.node.handle(mend)).isEqualTo(damaged);
    bench.store(bench.peer, extent(1));
    assertThat(bench.node.handle(mend)).isEmpty();
    bench.assertReads(extent(1, 2));
  }

  @Test
  void aFullNodeRefusesWritesAndMovesButCanMakeRoom() {
    bench.capacity = OptionalLong.of(8 << 20);
    bench.restart();
    List<UniqueName> names = new ArrayList<>();
    while (!bench.node.report(true).full()) {
      names.add(
          bench.store(
              bench.node,
              extent(IntStream.range(0, 16).map(i -> 16 * names.size() + i).toArray())));
    }
    assertThat(bench.node.report(true).diskBytes()).isBetween(7L << 20, 8L << 20);
    assertRefused(RefusalReason.FULL, () -> bench.store(bench.node, extent(-1)));
    bench.store(bench.peer, extent(-1));
    assertThat(bench.adopt(extent(-1)).taken()).containsExactly(false);
    IntStream.range(0, names.size())
        .filter(i -> i % 2 == 0)
        .forEach(i -> bench.release(names.get(i)));
    bench.compact();
    assertThat(bench.node.report(true).diskBytes()).isLessThan(4L << 20);
    bench.store(bench.node, extent(-1));
  }

  @Test
  void aCopiedNodeFolderIsRefused() throws IOException {
    Files.copy(
        bench.folder.resolve("000/LABEL"),
        Files.createDirectory(bench.folder.resolve("002")).resolve("LABEL"));
    assertThatThrownBy(bench::restart).hasMessageContaining("copies of one node");
  }
}
