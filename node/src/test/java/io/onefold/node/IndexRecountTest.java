package io.onefold.node;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.onefold.core.block.Block;
import io.onefold.core.block.ExtentRecipe;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.codec.Formats;
import io.onefold.core.kv.Cursor;
import io.onefold.core.kv.MutableView;
import io.onefold.core.kv.OverlayView;
import io.onefold.core.kv.Table;
import io.onefold.core.kv.TableKey;
import io.onefold.core.manifest.UniqueName;
import io.onefold.core.node.DataRequest;
import io.onefold.core.node.MaintenanceRequest;
import io.onefold.core.node.ReferenceOrCopyRequest;
import io.onefold.core.rpc.Refusal;
import io.onefold.disk.DurableFiles;
import io.onefold.disk.LevelDb;
import io.onefold.node.index.IndexTables;
import io.onefold.node.index.IndexTables.BlockRow;
import io.onefold.node.index.IndexTables.ExtentRow;
import io.onefold.node.index.NodeStateRow;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A real node whose index has the wrong counts that a stale read leaves. */
class IndexRecountTest {
  private static final List<Block> FIRST = NodeFixture.extent(1, 2);
  private static final List<Block> SECOND = NodeFixture.extent(2, 3);
  private static final Fingerprint SHARED = FIRST.get(1).fingerprint();

  @TempDir Path folder;
  private NodeFixture fixture;
  private long repaired;

  @BeforeEach
  void open() {
    fixture = new NodeFixture(folder);
    fixture.upgrade();
  }

  @AfterEach
  void close() {
    fixture.close();
  }

  private void editIndex(Consumer<MutableView> edit) {
    fixture.whileStopped(
        () -> {
          try (LevelDb index = LevelDb.open(folder.resolve("000/index"), 1 << 20)) {
            OverlayView entries = new OverlayView(index);
            edit.accept(entries);
            index.commit(entries.changes());
          }
        });
  }

  private Map<String, String> rows() {
    Map<String, String> rows = new TreeMap<>();
    editIndex(
        entries -> {
          try (Cursor row = entries.scanAll()) {
            while (row.next()) {
              rows.put(HexFormat.of().formatHex(row.key()), HexFormat.of().formatHex(row.value()));
            }
          }
        });
    return rows;
  }

  private static void addUses(MutableView entries, Fingerprint block, long more) {
    BlockRow row = IndexTables.usedBlock(entries, block);
    IndexTables.BLOCKS.put(
        entries, block.key(), new BlockRow(row.location(), row.length(), row.uses() + more));
  }

  private static void addReferences(MutableView entries, List<Block> extent, long more) {
    TableKey key = NodeFixture.recipe(extent).fingerprint().key();
    ExtentRow row = IndexTables.EXTENTS.get(entries, key).orElseThrow();
    IndexTables.EXTENTS.put(
        entries,
        key,
        new ExtentRow(
            row.references() + more,
            row.born(),
            row.repeated(),
            row.length(),
            row.encodedRecipe(),
            row.recipeRecord()));
  }

  private MaintenanceRequest.ScanPage step(Fingerprint from) {
    MaintenanceRequest.ScanPage found =
        fixture.node.handle(new MaintenanceRequest.Verify(from, true));
    repaired += found.repairedCounts();
    return found;
  }

  /** Returns the damaged blocks. */
  private List<Fingerprint> scrub() {
    List<Fingerprint> damaged = new ArrayList<>();
    Optional<Fingerprint> from = Optional.of(Fingerprint.FIRST);
    while (from.isPresent()) {
      MaintenanceRequest.ScanPage found = step(from.get());
      damaged.addAll(found.fingerprints());
      from = found.next();
    }
    return damaged;
  }

  private void assertEmptyAfterReleasing(UniqueName... names) {
    List.of(names).forEach(fixture::release);
    fixture.compact();
    assertThat(DurableFiles.list(fixture.packs())).isEmpty();
    assertThat(fixture.storedBlocks()).isZero();
    assertThat(rows()).as("only the totals").hasSize(1);
  }

  @Test
  void everyCountAndDerivedRowComesBackAsItWas() {
    List.of(FIRST, FIRST, SECOND).forEach(extent -> fixture.store(fixture.node, extent));
    Map<String, String> correct = rows();
    assertThat(scrub()).isEmpty();
    assertThat(repaired).isZero();
    editIndex(
        entries -> {
          addUses(entries, SHARED, -1);
          addUses(entries, FIRST.get(0).fingerprint(), 3);
          addReferences(entries, FIRST, -1);
          addReferences(entries, SECOND, 1);
          IndexTables.LIVE_BYTES.delete(entries, TableKey.EMPTY.number(1));
          IndexTables.LIVE_BYTES.put(entries, TableKey.EMPTY.number(7), 100L);
          NodeStateRow was = IndexTables.totals(entries);
          IndexTables.TOTALS.put(
              entries,
              TableKey.EMPTY,
              new NodeStateRow(
                  9,
                  5,
                  was.deduplicatedBytes(),
                  was.stamp(),
                  was.quietStamp(),
                  was.fence(),
                  was.witnessed()));
          for (Table<?> table :
              List.of(
                  IndexTables.CLAIMANTS,
                  IndexTables.ARRIVALS,
                  IndexTables.REPEATS,
                  IndexTables.FEATURES)) {
            table.delete(entries, table.all(entries).get(0).key());
          }
          IndexTables.ARRIVALS.put(entries, TableKey.EMPTY.number(3), SHARED.prefix());
          IndexTables.FEATURES.put(
              entries,
              IndexTables.FEATURES.all(entries).get(0).key(),
              new IndexTables.FeatureRow(1, 1, 0));
        });

    assertThat(scrub()).isEmpty();
    assertThat(repaired).isEqualTo(14);
    assertThat(rows()).isEqualTo(correct);
    scrub();
    assertThat(repaired).isEqualTo(14);
  }

  @Test
  void whatOnlyAWrongCountKeptIsFreed() {
    UniqueName first = fixture.store(fixture.node, FIRST);
    UniqueName second = fixture.store(fixture.node, SECOND);
    editIndex(
        entries -> {
          addReferences(entries, FIRST, 1);
          addUses(entries, SECOND.get(1).fingerprint(), 1);
        });
    fixture.release(first);
    fixture.release(second);
    assertThat(fixture.storedBlocks()).isEqualTo(3);
    scrub();
    assertEmptyAfterReleasing();
  }

  @Test
  void whatALowCountFreesDuringTheRecountComesBackWithoutAReplica() {
    UniqueName early = fixture.store(fixture.node, FIRST);
    UniqueName kept = fixture.store(fixture.node, FIRST);
    UniqueName second = fixture.store(fixture.node, SECOND);
    editIndex(
        entries -> {
          addReferences(entries, FIRST, -1);
          addUses(entries, SHARED, -1);
        });
    step(Fingerprint.FIRST);
    fixture.release(second);
    fixture.release(early);
    fixture.compact();
    assertThatThrownBy(() -> fixture.assertReads(FIRST)).isInstanceOf(Refusal.class);

    assertThat(scrub()).isEmpty();
    fixture.compact();
    fixture.assertReads(FIRST);
    assertEmptyAfterReleasing(kept);
  }

  @Test
  void aBlockThatALowCountFreedIsFetchedFromAReplica() {
    UniqueName first = fixture.store(fixture.node, FIRST);
    UniqueName second = fixture.store(fixture.node, SECOND);
    fixture.store(fixture.peer, SECOND);
    editIndex(entries -> addUses(entries, SHARED, -1));
    fixture.release(first);
    fixture.compact();

    assertThat(scrub()).containsExactly(SHARED);
    assertThat(
            fixture.node.handle(
                new DataRequest.RepairBlocks(List.of(SHARED), List.of(fixture.peer.id()))))
        .isEmpty();
    fixture.assertReads(SECOND);
    assertEmptyAfterReleasing(second);
  }

  @Test
  void aReferenceWhoseExtentALowCountRemovedIsReportedMissing() {
    UniqueName first = fixture.store(fixture.node, FIRST);
    UniqueName second = fixture.store(fixture.node, FIRST);
    DataRequest.Store third = fixture.storeRequest(FIRST);
    fixture.node.handle(third);
    editIndex(entries -> addReferences(entries, FIRST, -2));
    fixture.release(first);
    assertThat(fixture.release(second)).isOne();

    scrub();
    ExtentRecipe recipe = NodeFixture.recipe(FIRST);
    ReferenceOrCopyRequest.HeldReference held =
        new ReferenceOrCopyRequest.HeldReference(
            third.reference(), recipe.fingerprint(), recipe.length());
    assertThat(fixture.node.handle(new ReferenceOrCopyRequest.FindMissing(List.of(held))))
        .containsExactly(third.reference().name());
    assertEmptyAfterReleasing();
  }

  @Test
  void atFormatOneTheNodeRepairsButSendsNoNewField() {
    UniqueName name = fixture.store(fixture.node, FIRST);
    editIndex(entries -> addReferences(entries, FIRST, 1));
    MaintenanceRequest.ScanPage found;
    do {
      found = fixture.node.handle(new MaintenanceRequest.Verify(Fingerprint.FIRST, false));
      assertThat(Formats.neededBy(found)).isEqualTo(Formats.FIRST);
    } while (found.next().isPresent());
    assertEmptyAfterReleasing(name);
  }

  @Test
  void anAbandonedRecountDoesNotHoldUpCompactionForLong() {
    UniqueName name = fixture.store(fixture.node, FIRST);
    editIndex(entries -> IndexTables.LIVE_BYTES.put(entries, TableKey.EMPTY.number(0), 1L));
    step(Fingerprint.FIRST);
    fixture.release(name);
    fixture.compact();
    assertThat(DurableFiles.list(fixture.packs())).hasSize(1);
    fixture.nowMillis.addAndGet(Duration.ofMinutes(6).toMillis());
    fixture.compact();
    assertThat(DurableFiles.list(fixture.packs())).isEmpty();
  }
}
