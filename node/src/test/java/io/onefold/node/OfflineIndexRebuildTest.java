package io.onefold.node;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.onefold.core.block.Block;
import io.onefold.core.block.Compression;
import io.onefold.core.block.DedupScope;
import io.onefold.core.block.ExtentRecipe;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.PackedBlock;
import io.onefold.core.node.DataRequest;
import io.onefold.core.node.DedupNodeRequest;
import io.onefold.core.node.MaintenanceRequest;
import io.onefold.core.node.NodeRequest;
import io.onefold.core.node.ReferenceOrCopyRequest;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.disk.DurableFiles;
import io.onefold.node.rebuild.IndexBuilder;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Path;
import java.time.Clock;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Rebuilds the index of a real node from packs that are whole, damaged, torn or too old. */
class OfflineIndexRebuildTest {
  private static final int PACKED = PackedBlock.HEADER_BYTES + NodeFixture.BLOCK;
  private static final List<Block> FIRST = NodeFixture.extent(1, 2, 2);
  private static final List<Block> SECOND = NodeFixture.extent(3, 4);

  private NodeFixture fixture;
  private Path folder;

  @BeforeEach
  void open(@TempDir Path parent) {
    fixture = new NodeFixture(parent);
    folder = parent.resolve("000");
  }

  @AfterEach
  void close() {
    fixture.close();
  }

  private OfflineIndexRebuild.Result run(boolean partial) {
    return OfflineIndexRebuild.run(folder, partial, Clock.systemUTC(), (stage, done, total) -> {});
  }

  private IndexBuilder.Summary loseAndRebuild() {
    List<IndexBuilder.Summary> summary = new ArrayList<>();
    fixture.whileStopped(
        () -> {
          DurableFiles.delete(folder.resolve("index"));
          summary.add(run(false).summary());
        });
    return summary.get(0);
  }

  @SafeVarargs
  private void upgradeAndStore(List<Block>... extents) {
    fixture.upgrade();
    for (List<Block> extent : extents) {
      fixture.store(fixture.node, extent);
    }
  }

  private void assertUnreadable(List<Block> extent, RefusalReason reason) {
    assertThatThrownBy(() -> fixture.assertReads(extent))
        .isInstanceOfSatisfying(Refusal.class, e -> assertThat(e.reason()).isEqualTo(reason));
  }

  @Test
  void aRebuiltNodeReadsAtOnceAndNeitherDeletesNorDeniesAnything() {
    upgradeAndStore(FIRST, SECOND, NodeFixture.extent(4, 1));
    fixture.release(fixture.store(fixture.node, NodeFixture.extent(9)));
    fixture.compact();

    assertThat(loseAndRebuild())
        .isEqualTo(new IndexBuilder.Summary(1, DurableFiles.size(fixture.packs()), 3, 4, 0, 0));

    List.of(FIRST, SECOND, NodeFixture.extent(4, 1)).forEach(fixture::assertReads);
    assertThat(fixture.node.witnessed()).isEqualTo(NodeFixture.EPOCH);
    assertThat(fixture.node.notReadyReason()).isPresent();
    for (NodeRequest<?> request :
        List.<NodeRequest<?>>of(
            new MaintenanceRequest.Compact(true, 0),
            new ReferenceOrCopyRequest.ReleaseReferences(1, List.of()),
            new ReferenceOrCopyRequest.FindMissing(List.of()),
            fixture.storeRequest(FIRST))) {
      assertThatThrownBy(() -> fixture.node.handle(request))
          .hasMessageContaining("finishing the rebuild");
    }
  }

  @Test
  void aPackIsReadInSeveralWindows() {
    List<List<Block>> extents =
        IntStream.range(0, 6)
            .mapToObj(i -> NodeFixture.extent(IntStream.range(500 * i, 500 * i + 500).toArray()))
            .toList();
    extents.forEach(this::upgradeAndStore);

    assertThat(loseAndRebuild().blocks()).isEqualTo(3000);

    extents.forEach(fixture::assertReads);
  }

  /** In the checksum, the size, the length and the payload. */
  @ParameterizedTest
  @ValueSource(ints = {0, 4, 7, 11, 100})
  void aDamagedBlockCostsOnlyItself(int offset) throws IOException {
    upgradeAndStore(FIRST, SECOND, NodeFixture.extent(2));
    fixture.flipByte(offset);

    IndexBuilder.Summary summary = loseAndRebuild();

    assertThat(summary.damagedBytes()).isEqualTo(PACKED);
    assertThat(summary.damagedBlocks()).isOne();
    assertUnreadable(FIRST, RefusalReason.DAMAGED);
    List.of(SECOND, NodeFixture.extent(2)).forEach(fixture::assertReads);
  }

  /** In a block's fingerprint, and in the record. */
  @ParameterizedTest
  @ValueSource(ints = {30, 2 * PACKED + 20})
  void aDamagedNameOrRecordCostsOnlyItsExtent(int offset) throws IOException {
    upgradeAndStore(FIRST, SECOND);
    fixture.flipByte(offset);

    assertThat(loseAndRebuild().extents()).isOne();

    assertUnreadable(FIRST, RefusalReason.MISSING);
    fixture.assertReads(SECOND);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 50, PACKED + 60})
  void aTornEndCostsOnlyTheLastExtent(int cut) throws IOException {
    upgradeAndStore(FIRST, SECOND);
    try (RandomAccessFile pack =
        new RandomAccessFile(DurableFiles.list(fixture.packs()).get(0).toFile(), "rw")) {
      pack.setLength(pack.length() - cut);
    }

    assertThat(loseAndRebuild().extents()).isOne();

    fixture.assertReads(FIRST);
  }

  /** The bad copy passes its checksum, and lies where a contiguous read would take it. */
  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void ofSeveralCopiesOneThatMatchesItsFingerprintIsUsed(boolean badFirst) {
    List<Block> good = NodeFixture.extent(1, 2, 3, 4);
    List<Block> bad = new ArrayList<>(good);
    bad.set(
        1,
        new Block(
            good.get(1).fingerprint(), NodeFixture.extent(9).get(0).data(), 0, NodeFixture.BLOCK));
    fixture.upgrade();
    fixture.release(fixture.store(fixture.node, badFirst ? bad : good));
    fixture.store(fixture.node, badFirst ? good : bad);

    assertThat(loseAndRebuild().damagedBlocks()).isZero();

    fixture.assertReads(good);
  }

  @Test
  void blocksWhoseFingerprintsEndAlikeAreToldApart() {
    List<Block> alike =
        IntStream.of(1, 2)
            .mapToObj(i -> new Block(new Fingerprint(i, 0, 0, 7), new byte[] {(byte) i}, 0, 1))
            .toList();
    List<List<Block>> extents = List.of(alike, alike.subList(0, 1), alike.subList(1, 2));
    fixture.upgrade();
    extents.forEach(
        extent ->
            fixture.node.handle(
                new DataRequest.Store(
                    fixture.reference(),
                    fixture.packer.pack(extent, Compression.NONE, DedupScope.NONE))));

    loseAndRebuild();

    List<ExtentRecipe> recipes =
        extents.stream().map(extent -> ExtentRecipe.of(extent, DedupScope.NONE)).toList();
    assertThat(
            fixture.node.handle(
                new DedupNodeRequest.GetRecipes(
                    DedupNodeRequest.REAL,
                    recipes.stream().map(ExtentRecipe::fingerprint).toList())))
        .isEqualTo(recipes);
  }

  @Test
  void anInterruptedRebuildChangesNothingAndAFinishedOneKeepsTheOldIndex() {
    upgradeAndStore(FIRST);
    fixture.whileStopped(
        () -> {
          assertThatThrownBy(
                  () ->
                      OfflineIndexRebuild.run(
                          folder,
                          false,
                          Clock.systemUTC(),
                          (stage, done, total) -> assertThat(stage).doesNotContain("index")))
              .isInstanceOf(AssertionError.class);
          DurableFiles.create(folder.resolve("rebuild/index/left-by-a-crash"));
        });
    assertThat(fixture.node.isRebuilding()).isFalse();
    assertThat(folder.resolve("rebuild")).doesNotExist();

    fixture.whileStopped(
        () -> {
          assertThat(run(false).oldIndex()).contains(folder.resolve("index.old"));
          assertThat(run(false).oldIndex()).contains(folder.resolve("index.old.2"));
        });
    fixture.assertReads(FIRST);
  }

  @Test
  void aRunningNodeAnUnreadablePackAndAnotherFolderAreRefused() {
    upgradeAndStore(FIRST);
    assertThatThrownBy(() -> run(false)).hasMessageContaining("another process uses");
    fixture.whileStopped(
        () -> {
          DurableFiles.create(fixture.packs().resolve("00000009.pack"));
          assertThatThrownBy(() -> run(false)).hasMessageContaining("cannot read pack 9");
        });
    assertThat(fixture.node.isRebuilding()).isFalse();
    folder = folder.resolve("nowhere");
    assertThatThrownBy(() -> run(false)).hasMessageContaining("not a node's folder");
    assertThat(folder).doesNotExist();
  }

  @Test
  void packsThatLackRecipesAreRefusedUnlessPartOfThemIsWanted() {
    fixture.store(fixture.node, FIRST);
    fixture.whileStopped(
        () -> assertThatThrownBy(() -> run(true)).hasMessageContaining("has format 1"));
    upgradeAndStore(SECOND);
    fixture.whileStopped(
        () -> assertThatThrownBy(() -> run(false)).hasMessageContaining("--partial"));
    fixture.assertReads(FIRST);

    fixture.whileStopped(() -> assertThat(run(true).summary().extents()).isOne());

    fixture.assertReads(SECOND);
  }
}
