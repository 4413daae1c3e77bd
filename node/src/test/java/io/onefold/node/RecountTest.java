package io.onefold.node;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.onefold.core.block.Block;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.Recipe;
import io.onefold.core.call.Refusal;
import io.onefold.core.codec.Formats;
import io.onefold.core.manifest.Name;
import io.onefold.core.node.DataRequest;
import io.onefold.core.node.ReferenceRequest;
import io.onefold.core.node.UpkeepRequest;
import io.onefold.core.table.Cursor;
import io.onefold.core.table.Editable;
import io.onefold.core.table.Key;
import io.onefold.core.table.Overlay;
import io.onefold.core.table.Table;
import io.onefold.disk.Folders;
import io.onefold.disk.LevelDb;
import io.onefold.node.index.Index;
import io.onefold.node.index.Index.BlockRow;
import io.onefold.node.index.Index.ExtentRow;
import io.onefold.node.index.Totals;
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
class RecountTest {
  private static final List<Block> FIRST = Bench.extent(1, 2);
  private static final List<Block> SECOND = Bench.extent(2, 3);
  private static final Fingerprint SHARED = FIRST.get(1).fingerprint();

  @TempDir Path folder;
  private Bench bench;
  private long mended;

  @BeforeEach
  void open() {
    bench = new Bench(folder);
  }

  @AfterEach
  void close() {
    bench.close();
  }

  private void editIndex(Consumer<Editable> edit) {
    bench.whileStopped(
        () -> {
          try (LevelDb index = LevelDb.open(folder.resolve("000/index"), 1 << 20)) {
            Overlay entries = new Overlay(index);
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

  private static void addUses(Editable entries, Fingerprint block, long more) {
    BlockRow row = Index.usedBlock(entries, block);
    Index.BLOCKS.put(
        entries, block.key(), new BlockRow(row.location(), row.length(), row.uses() + more));
  }

  private static void addReferences(Editable entries, List<Block> extent, long more) {
    Key key = Bench.recipe(extent).fingerprint().key();
    ExtentRow row = Index.EXTENTS.get(entries, key).orElseThrow();
    Index.EXTENTS.put(
        entries,
        key,
        new ExtentRow(
            row.references() + more,
            row.born(),
            row.repeated(),
            row.length(),
            row.encodedRecipe()));
  }

  private UpkeepRequest.Found step(Fingerprint from) {
    UpkeepRequest.Found found = bench.node.handle(new UpkeepRequest.Verify(from, true));
    mended += found.mendedCounts();
    return found;
  }

  /** Returns the damaged blocks. */
  private List<Fingerprint> scrub() {
    List<Fingerprint> damaged = new ArrayList<>();
    Optional<Fingerprint> from = Optional.of(Fingerprint.FIRST);
    while (from.isPresent()) {
      UpkeepRequest.Found found = step(from.get());
      damaged.addAll(found.fingerprints());
      from = found.next();
    }
    return damaged;
  }

  private void assertEmptyAfterReleasing(Name... names) {
    List.of(names).forEach(bench::release);
    bench.compact();
    assertThat(Folders.list(bench.packs())).isEmpty();
    assertThat(bench.storedBlocks()).isZero();
    assertThat(rows()).as("only the totals").hasSize(1);
  }

  @Test
  void everyCountAndDerivedRowComesBackAsItWas() {
    List.of(FIRST, FIRST, SECOND).forEach(extent -> bench.store(bench.node, extent));
    Map<String, String> sound = rows();
    assertThat(scrub()).isEmpty();
    assertThat(mended).isZero();
    editIndex(
        entries -> {
          addUses(entries, SHARED, -1);
          addUses(entries, FIRST.get(0).fingerprint(), 3);
          addReferences(entries, FIRST, -1);
          addReferences(entries, SECOND, 1);
          Index.LIVE_BYTES.delete(entries, Key.EMPTY.number(1));
          Index.LIVE_BYTES.put(entries, Key.EMPTY.number(7), 100L);
          Totals was = Index.totals(entries);
          Index.TOTALS.put(
              entries,
              Key.EMPTY,
              new Totals(
                  9,
                  5,
                  was.deduplicatedBytes(),
                  was.stamp(),
                  was.quietStamp(),
                  was.fence(),
                  was.witnessed()));
          for (Table<?> table :
              List.of(Index.CLAIMANTS, Index.ARRIVALS, Index.REPEATS, Index.FEATURES)) {
            table.delete(entries, table.all(entries).get(0).key());
          }
          Index.ARRIVALS.put(entries, Key.EMPTY.number(3), SHARED.prefix());
          Index.FEATURES.put(
              entries, Index.FEATURES.all(entries).get(0).key(), new Index.FeatureRow(1, 1));
        });

    assertThat(scrub()).isEmpty();
    assertThat(mended).isEqualTo(14);
    assertThat(rows()).isEqualTo(sound);
    scrub();
    assertThat(mended).isEqualTo(14);
  }

  @Test
  void whatOnlyAWrongCountKeptIsFreed() {
    Name first = bench.store(bench.node, FIRST);
    Name second = bench.store(bench.node, SECOND);
    editIndex(
        entries -> {
          addReferences(entries, FIRST, 1);
          addUses(entries, SECOND.get(1).fingerprint(), 1);
        });
    bench.release(first);
    bench.release(second);
    assertThat(bench.storedBlocks()).isEqualTo(3);
    scrub();
    assertEmptyAfterReleasing();
  }

  @Test
  void whatALowCountFreesDuringTheRecountComesBackWithoutAReplica() {
    Name early = bench.store(bench.node, FIRST);
    Name kept = bench.store(bench.node, FIRST);
    Name second = bench.store(bench.node, SECOND);
    editIndex(
        entries -> {
          addReferences(entries, FIRST, -1);
          addUses(entries, SHARED, -1);
        });
    step(Fingerprint.FIRST);
    bench.release(second);
    bench.release(early);
    bench.compact();
    assertThatThrownBy(() -> bench.assertReads(FIRST)).isInstanceOf(Refusal.class);

    assertThat(scrub()).isEmpty();
    bench.compact();
    bench.assertReads(FIRST);
    assertEmptyAfterReleasing(kept);
  }

  @Test
  void aBlockThatALowCountFreedIsFetchedFromAReplica() {
    Name first = bench.store(bench.node, FIRST);
    Name second = bench.store(bench.node, SECOND);
    bench.store(bench.peer, SECOND);
    editIndex(entries -> addUses(entries, SHARED, -1));
    bench.release(first);
    bench.compact();

    assertThat(scrub()).containsExactly(SHARED);
    assertThat(bench.node.handle(new DataRequest.Mend(List.of(SHARED), List.of(bench.peer.id()))))
        .isEmpty();
    bench.assertReads(SECOND);
    assertEmptyAfterReleasing(second);
  }

  @Test
  void aReferenceWhoseExtentALowCountRemovedIsReportedLacking() {
    Name first = bench.store(bench.node, FIRST);
    Name second = bench.store(bench.node, FIRST);
    DataRequest.Store third = bench.storing(FIRST);
    bench.node.handle(third);
    editIndex(entries -> addReferences(entries, FIRST, -2));
    bench.release(first);
    assertThat(bench.release(second)).isOne();

    scrub();
    Recipe recipe = Bench.recipe(FIRST);
    ReferenceRequest.Claim claim =
        new ReferenceRequest.Claim(third.reference(), recipe.fingerprint(), recipe.length());
    assertThat(bench.node.handle(new ReferenceRequest.Lacking(List.of(claim))))
        .containsExactly(third.reference().name());
    assertEmptyAfterReleasing();
  }

  @Test
  void atFormatOneTheNodeMendsButSendsNoNewField() {
    Name name = bench.store(bench.node, FIRST);
    editIndex(entries -> addReferences(entries, FIRST, 1));
    UpkeepRequest.Found found;
    do {
      found = bench.node.handle(new UpkeepRequest.Verify(Fingerprint.FIRST, false));
      assertThat(Formats.neededBy(found)).isEqualTo(Formats.FIRST);
    } while (found.next().isPresent());
    assertEmptyAfterReleasing(name);
  }

  @Test
  void anAbandonedRecountDoesNotHoldUpCompactionForLong() {
    Name name = bench.store(bench.node, FIRST);
    editIndex(entries -> Index.LIVE_BYTES.put(entries, Key.EMPTY.number(0), 1L));
    step(Fingerprint.FIRST);
    bench.release(name);
    bench.compact();
    assertThat(Folders.list(bench.packs())).hasSize(1);
    bench.nowMillis.addAndGet(Duration.ofMinutes(6).toMillis());
    bench.compact();
    assertThat(Folders.list(bench.packs())).isEmpty();
  }
}
