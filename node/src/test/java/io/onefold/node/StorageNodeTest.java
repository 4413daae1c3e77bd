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
import io.onefold.core.node.ReferenceOrCopyRequest;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.topology.AcknowledgedCatalogState;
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

  private NodeFixture fixture;

  @BeforeEach
  void open(@TempDir Path folder) {
    fixture = new NodeFixture(folder);
  }

  @AfterEach
  void close() {
    fixture.close();
  }

  private static void assertRefused(RefusalReason reason, Runnable call) {
    assertThatThrownBy(call::run)
        .isInstanceOfSatisfying(Refusal.class, e -> assertThat(e.reason()).isEqualTo(reason));
  }

  @Test
  void aBlockStaysUntilItsLastExtentGoes() {
    UniqueName first = fixture.store(fixture.node, extent(1, 2, 2, 3));
    UniqueName twin = fixture.store(fixture.node, extent(1, 2, 2, 3));
    UniqueName other = fixture.store(fixture.node, extent(3, 4));
    assertThat(fixture.storedBlocks()).isEqualTo(4);
    fixture.release(first);
    fixture.restart();
    fixture.assertReads(extent(1, 2, 2, 3));
    fixture.release(twin);
    assertThat(fixture.storedBlocks()).isEqualTo(2);
    fixture.assertReads(extent(3, 4));
    assertRefused(RefusalReason.MISSING, () -> fixture.assertReads(extent(1, 2, 2, 3)));
    fixture.release(other);
    fixture.compact();
    assertThat(fixture.storedBlocks()).isZero();
    assertThat(DurableFiles.list(fixture.packs())).isEmpty();
  }

  @Test
  void repeatedMessagesCountOnce() {
    DataRequest.Store store = fixture.storeRequest(extent(1));
    fixture.node.handle(store);
    fixture.node.handle(store);
    UniqueName twin = fixture.store(fixture.node, extent(1));
    assertThat(fixture.release(store.reference().name())).isOne();
    assertThat(fixture.release(store.reference().name())).isZero();
    fixture.assertReads(extent(1));
    fixture.release(twin);
    assertThat(fixture.storedBlocks()).isZero();
  }

  @Test
  void concurrentWritersKeepTheCountsExact() {
    List<UniqueName> names = Collections.synchronizedList(new ArrayList<>());
    ExecutorService writers = Executors.newFixedThreadPool(16);
    IntStream.range(0, 300)
        .mapToObj(
            i ->
                writers.submit(
                    () -> names.add(fixture.store(fixture.node, extent(i % 7, 100 + i % 50)))))
        .toList()
        .forEach(Refusal::join);
    writers.shutdown();
    assertThat(fixture.storedBlocks()).isEqualTo(57);
    assertThat(DurableFiles.size(fixture.packs())).isEqualTo(57L * PACKED);
    fixture.node.handle(
        new ReferenceOrCopyRequest.ReleaseReferences(
            1, names.stream().map(name -> new ReferenceRelease(name, false)).toList()));
    assertThat(fixture.node.report(true).extents()).isZero();
  }

  @Test
  void aRangeBringsOnlyItsBlocks() {
    fixture.store(fixture.node, extent(1, 2, 3, 4));
    DataRequest.Slice slice =
        fixture.node.handle(
            new DataRequest.Read(recipe(extent(1, 2, 3, 4)).fingerprint(), BLOCK, 2 * BLOCK + 1));
    assertThat(slice.offset()).isEqualTo(BLOCK);
    assertThat(slice.blocks().split()).hasSize(2);
  }

  @Test
  void aContiguousReadIsUsedOnlyIfItMatchesTheExtent() {
    fixture.store(fixture.node, extent(1, 2, 3, 4, 5));
    fixture.store(fixture.node, extent(1, 3, 2, 4, 5));
    fixture.store(fixture.node, extent(5, 2, 3, 1));
    fixture.store(fixture.node, extent(1, 2, 6, 7, 8, 5));

    fixture.assertReads(extent(1, 2, 3, 4, 5));
    fixture.assertReads(extent(1, 3, 2, 4, 5));
    fixture.assertReads(extent(5, 2, 3, 1));
    fixture.assertReads(extent(1, 2, 6, 7, 8, 5));
  }

  @Test
  void aBlockWithWrongContentIsNotReadOnceReplaced() {
    fixture.store(fixture.node, withWrongContent(extent(1, 2, 3, 4)));

    fixture.store(fixture.node, extent(1, 2, 3, 4));

    fixture.assertReads(extent(1, 2, 3, 4));
  }

  @Test
  void aFreedBlockThatAScrubFoundDamagedIsNotRead() {
    UniqueName bad = fixture.store(fixture.node, withWrongContent(extent(1, 2, 3, 4)));
    fixture.store(fixture.node, extent(1, 4));
    assertThat(
            fixture
                .node
                .handle(new MaintenanceRequest.Verify(Fingerprint.FIRST, false))
                .fingerprints())
        .hasSize(1);

    fixture.release(bad);
    fixture.store(fixture.node, extent(1, 2, 3, 4));

    fixture.assertReads(extent(1, 2, 3, 4));
  }

  /**
   * Corrupts the second block as if it had changed in memory after it was fingerprinted and before
   * it was checksummed.
   */
  private static List<Block> withWrongContent(List<Block> extent) {
    List<Block> blocks = new ArrayList<>(extent);
    blocks.set(1, new Block(extent.get(1).fingerprint(), extent(99).get(0).data(), 0, BLOCK));
    return blocks;
  }

  @Test
  void theFenceOutlastsARestart() {
    fixture.node.handle(new ReferenceOrCopyRequest.SetFence(NodeFixture.EPOCH.next()));
    fixture.restart();
    assertRefused(RefusalReason.FENCED, () -> fixture.store(fixture.node, extent(1)));
    assertThat(fixture.storedBlocks()).isZero();
  }

  @Test
  void nothingIsReleasedForARestoredCatalog() {
    UniqueName name = fixture.store(fixture.node, extent(1));
    fixture.sessionStatus = new AcknowledgedCatalogState(NodeFixture.EPOCH, true);
    assertRefused(RefusalReason.FOREIGN, () -> fixture.release(name));
    fixture.sessionStatus = new AcknowledgedCatalogState(new Epoch(2, 0), false);
    assertRefused(RefusalReason.FOREIGN, () -> fixture.release(name));
    fixture.assertReads(extent(1));
  }

  @Test
  void replicationFetchesOnlyWhatIsMissingOrDamaged() throws IOException {
    fixture.store(fixture.node, extent(1, 2));
    fixture.store(fixture.peer, extent(1, 2, 3));
    fixture.flipByte(100);
    assertRefused(RefusalReason.DAMAGED, () -> fixture.assertReads(extent(1, 2)));
    assertThat(fixture.replicate(extent(1, 2, 3)))
        .isEqualTo(new ReferenceOrCopyRequest.Replicated(List.of(true), 2L * PACKED));
    fixture.assertReads(extent(1, 2));
    assertThat(fixture.replicate(extent(2, 3)).bytesSent()).isZero();
    assertThat(fixture.replicate(extent(3, 9)).taken()).containsExactly(false);
    assertThat(fixture.storedBlocks()).isEqualTo(3);
  }

  @Test
  void compactionSavesTheBlocksBehindABrokenHeader() throws IOException {
    UniqueName garbage = fixture.store(fixture.node, extent(1, 2));
    fixture.store(fixture.node, extent(3, 4));
    fixture.release(garbage);
    fixture.flipByte(PACKED + 4);
    fixture.compact();
    assertThat(DurableFiles.size(fixture.packs())).isEqualTo(2L * PACKED);
    fixture.restart();
    fixture.assertReads(extent(3, 4));
  }

  @Test
  void readsGoOnDuringCompaction() {
    fixture.store(fixture.node, extent(1, 2, 3));
    CompletableFuture<Void> churn =
        CompletableFuture.runAsync(
            () -> {
              for (int round = 0; round < 30; round++) {
                fixture.release(fixture.store(fixture.node, extent(100 + round)));
                fixture.compact();
              }
            });
    while (!churn.isDone()) {
      fixture.assertReads(extent(1, 2, 3));
    }
    churn.join();
    assertThat(DurableFiles.size(fixture.packs())).isEqualTo(3L * PACKED);
  }

  @Test
  void verifyFindsDamageAndItsExtentsAndRepairFixesIt() throws IOException {
    fixture.store(fixture.node, extent(1, 2));
    fixture.store(fixture.node, extent(2, 3));
    fixture.flipByte(100);
    List<Fingerprint> damaged =
        fixture.node.handle(new MaintenanceRequest.Verify(Fingerprint.FIRST, false)).fingerprints();
    assertThat(damaged).containsExactly(extent(1).get(0).fingerprint());
    assertThat(
            fixture
                .node
                .handle(new MaintenanceRequest.UsersOf(damaged, Fingerprint.FIRST))
                .fingerprints())
        .containsExactly(recipe(extent(1, 2)).fingerprint());
    DataRequest.RepairBlocks repair =
        new DataRequest.RepairBlocks(damaged, List.of(fixture.peer.id()));
    assertThat(fixture.node.handle(repair)).isEqualTo(damaged);
    fixture.store(fixture.peer, extent(1));
    assertThat(fixture.node.handle(repair)).isEmpty();
    fixture.assertReads(extent(1, 2));
  }

  @Test
  void aFullNodeRefusesWritesAndMovesButCanMakeRoom() {
    fixture.capacity = OptionalLong.of(8 << 20);
    fixture.restart();
    List<UniqueName> names = new ArrayList<>();
    while (!fixture.node.report(true).full()) {
      names.add(
          fixture.store(
              fixture.node,
              extent(IntStream.range(0, 16).map(i -> 16 * names.size() + i).toArray())));
    }
    assertThat(fixture.node.report(true).diskBytes()).isBetween(7L << 20, 8L << 20);
    assertRefused(RefusalReason.FULL, () -> fixture.store(fixture.node, extent(-1)));
    fixture.store(fixture.peer, extent(-1));
    assertThat(fixture.replicate(extent(-1)).taken()).containsExactly(false);
    IntStream.range(0, names.size())
        .filter(i -> i % 2 == 0)
        .forEach(i -> fixture.release(names.get(i)));
    fixture.compact();
    assertThat(fixture.node.report(true).diskBytes()).isLessThan(4L << 20);
    fixture.store(fixture.node, extent(-1));
  }

  @Test
  void aCopiedNodeFolderIsRefused() throws IOException {
    Files.copy(
        fixture.folder.resolve("000/LABEL"),
        Files.createDirectory(fixture.folder.resolve("002")).resolve("LABEL"));
    assertThatThrownBy(fixture::restart).hasMessageContaining("copies of one node");
  }
}
