package io.onefold.node;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.onefold.core.block.Block;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.codec.Formats;
import io.onefold.core.kv.Cursor;
import io.onefold.core.kv.Database;
import io.onefold.core.kv.InMemoryKeyValueStore;
import io.onefold.core.kv.KeyValueView;
import io.onefold.core.kv.TableKey;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.MaintenanceRequest;
import io.onefold.disk.FolderLabel;
import io.onefold.disk.LevelDb;
import io.onefold.node.index.IndexTables;
import io.onefold.node.index.IndexTables.ExtentRow;
import io.onefold.node.pack.DiskPackFolder;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Scrubs of a node whose index returns stale values, or is slow to close. */
class FaultyIndexTest {
  private final class FaultyIndex implements Database {
    private final LevelDb real = LevelDb.open(folder.resolve("index"), 1 << 20);

    @Override
    public byte @Nullable [] get(byte[] key) {
      byte[] old = stale.get(key);
      return old == null ? real.get(key) : old;
    }

    @Override
    public Cursor scan(byte[] prefix, byte[] from) {
      return real.scan(prefix, from);
    }

    @Override
    public void commit(KeyValueView changes) {
      real.commit(changes);
      try (Cursor change = changes.scanAll()) {
        while (change.next()) {
          stale.delete(change.key());
        }
      }
    }

    @Override
    public Frozen freeze() {
      return real.freeze();
    }

    @Override
    public boolean compact() {
      return real.compact();
    }

    @Override
    public void close() {
      try (real) {
        beforeIndexCloses.run();
      }
    }
  }

  /** What lookups return for these keys, until they are written again. */
  private final InMemoryKeyValueStore stale = new InMemoryKeyValueStore();

  @TempDir Path folder;
  private NodeFixture fixture;
  private Database index;
  private StorageNode node;
  private Runnable beforeIndexCloses = () -> {};

  @BeforeEach
  void open() {
    fixture = new NodeFixture(folder.resolve("others"));
    index = new FaultyIndex();
    StorageNode.Storage storage =
        new StorageNode.Storage(
            index,
            0,
            new DiskPackFolder(folder.resolve("packs")),
            new NodeLabelAndBackfillStatus(
                folder, new FolderLabel(NodeFolder.KIND, Formats.NEWEST, 1, Optional.empty())),
            new NodeFolder(folder, OptionalLong.empty(), 1),
            folder.resolve("dry-run"));
    node = new StorageNode(new NodeId(1), storage, fixture.context());
  }

  @AfterEach
  void close() {
    fixture.close();
  }

  /** Returns the number of repairs. */
  private long scrub() {
    long repaired = 0;
    Optional<Fingerprint> from = Optional.of(Fingerprint.FIRST);
    while (from.isPresent()) {
      MaintenanceRequest.ScanPage page =
          node.handle(new MaintenanceRequest.Verify(from.get(), true));
      repaired += page.repairedCounts();
      from = page.next();
    }
    return repaired;
  }

  @Test
  void aScrubRewritesARowWhoseLookupIsStale() {
    try (StorageNode scrubbed = node) {
      List<Block> extent = NodeFixture.extent(1);
      TableKey key = NodeFixture.recipe(extent).fingerprint().key();
      fixture.store(scrubbed, extent);
      ExtentRow overwritten = IndexTables.EXTENTS.get(index, key).orElseThrow();
      fixture.store(scrubbed, extent);
      IndexTables.EXTENTS.put(stale, key, overwritten);

      assertThat(scrub()).isOne();
      assertThat(IndexTables.EXTENTS.get(index, key).orElseThrow().references()).isEqualTo(2);
      assertThat(scrub()).isZero();
    }
  }

  /** Its frozen view would keep the index open for good. */
  @Test
  void noRecountStartsWhileTheNodeCloses() {
    beforeIndexCloses =
        () -> assertThatThrownBy(this::scrub).hasMessageContaining("has been stopped");
    node.close();
  }
}
