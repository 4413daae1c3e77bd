package io.onefold.node.rebuild;

import io.onefold.core.block.ExtentRecipe;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.PackedBlock;
import io.onefold.core.block.StoredBlockCodec;
import io.onefold.core.kv.Database;
import io.onefold.core.kv.InMemoryKeyValueStore;
import io.onefold.core.kv.MutableView;
import io.onefold.core.kv.OverlayView;
import io.onefold.core.kv.Table;
import io.onefold.core.kv.TableKey;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.rpc.Done;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.node.index.IndexTables;
import io.onefold.node.index.NodeIndexEditor;
import io.onefold.node.index.NodeStateRow;
import io.onefold.node.pack.BlockLocation;
import io.onefold.node.pack.PackFolder;
import io.onefold.node.pack.PackScanner;
import io.onefold.node.pack.RecipeRecord;
import io.onefold.node.rebuild.RecipeRecordResolver.FoundBlock;
import io.onefold.node.rebuild.RecipeRecordResolver.FoundRecord;
import java.io.IOException;
import java.time.Clock;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;

/**
 * Fills an empty index with every extent whose recipe and blocks the packs hold, deleted ones
 * included, and gives each a provisional reference. It changes no pack. An instance builds once, on
 * one thread. If it throws, the index is incomplete and must be discarded.
 */
public final class IndexBuilder {
  /**
   * What a build has found.
   *
   * @param damagedBytes bytes of the packs that are damaged, or that a crash has torn
   * @param damagedBlocks blocks of the extents that have no good copy
   */
  public record Summary(
      long packs,
      long packBytes,
      long extents,
      long blocks,
      long damagedBytes,
      long damagedBlocks) {}

  /** Is told, on the builder's thread, how much of each stage is done. */
  public interface Progress {
    void update(String stage, long done, long total);
  }

  private static final int ROWS_PER_COMMIT = 16_384;

  private final PackFolder packs;
  private final Database index;
  private final RecipeRecordResolver inventory;
  private final StoredBlockCodec packer;
  private final Clock clock;
  private final Set<Long> distrusted = new TreeSet<>();
  private long records;
  private long recordsRead;
  private long extents;
  private long blocks;
  private long damagedBytes;
  private long damagedBlocks;

  public IndexBuilder(
      PackFolder packs, Database index, MutableView scratch, StoredBlockCodec packer, Clock clock) {
    this.packs = packs;
    this.index = index;
    this.inventory = new RecipeRecordResolver(scratch);
    this.packer = packer;
    this.clock = clock;
  }

  /** Throws a refusal if a pack cannot be read: to skip it would get it deleted as garbage. */
  public Summary build(Progress progress) throws IOException {
    Map<Long, Long> sizes = new TreeMap<>(packs.list());
    long total = sizes.values().stream().mapToLong(Long::longValue).sum();
    long done = 0;
    for (Map.Entry<Long, Long> pack : sizes.entrySet()) {
      progress.update("reading the packs", done, total);
      scan(pack.getKey(), pack.getValue());
      done += pack.getValue();
    }
    InMemoryKeyValueStore first = new InMemoryKeyValueStore();
    IndexTables.TOTALS.put(first, TableKey.EMPTY, NodeStateRow.EMPTY);
    IndexTables.REBUILDING.put(first, TableKey.EMPTY, Done.DONE);
    distrusted.forEach(
        pack -> IndexTables.DISTRUSTED.put(first, TableKey.EMPTY.number(pack), Done.DONE));
    index.commit(first);
    try (Table<FoundRecord>.Rows found = inventory.records()) {
      do {
        progress.update("writing the index", recordsRead, records);
      } while (addBatch(found));
    }
    return new Summary(sizes.size(), total, extents, blocks, damagedBytes, damagedBlocks);
  }

  private void scan(long pack, long size) {
    PackScanner.Listener listener =
        new PackScanner.Listener() {
          @Override
          public void block(PackedBlock block, BlockLocation location) {
            if (packer.isAuthentic(block, block.fingerprint())) {
              inventory.addBlock(block, location);
            } else {
              inventory.addDamagedBlock(block.fingerprint());
              distrusted.add(pack);
              damagedBytes += location.size();
            }
          }

          @Override
          public void record(RecipeRecord record, BlockLocation location) {
            inventory.addRecord(record, location);
            records++;
          }

          @Override
          public void damagedBlock(Fingerprint fingerprint) {
            inventory.addDamagedBlock(fingerprint);
          }
        };
    try {
      // A process that was killed may have left bytes that are only in the page cache.
      packs.sync(pack);
      // The listener adds to damagedBytes too, so the scan must end before the field is read.
      long unreadable = PackScanner.scan(packs, pack, size, listener);
      damagedBytes += unreadable;
    } catch (IOException e) {
      throw new Refusal(
          RefusalReason.DAMAGED,
          "cannot read pack %d (%s); replace it with a copy of what can be read, or move it away to go on without it. Nothing was changed"
              .formatted(pack, e.getMessage()),
          e);
    }
  }

  /** Returns whether more records may follow. */
  private boolean addBatch(Table<FoundRecord>.Rows found) {
    OverlayView changes = new OverlayView(index);
    NodeIndexEditor editor = new NodeIndexEditor(changes, clock.millis());
    int rows = 0;
    while (rows < ROWS_PER_COMMIT && found.next()) {
      FoundRecord record = found.value();
      inventory.resolve(record.record()).ifPresent(resolved -> add(editor, record, resolved));
      rows += record.record().body().blocks().size() + ExtentRecipe.FEATURES;
      recordsRead++;
    }
    editor.finish();
    index.commit(changes.changes());
    return rows >= ROWS_PER_COMMIT;
  }

  /** Of an extent's records, the newest is the one that the lost index used. It comes first. */
  private void add(
      NodeIndexEditor editor, FoundRecord found, RecipeRecordResolver.Resolved resolved) {
    ExtentRecipe recipe = resolved.recipe();
    Fingerprint extent = recipe.fingerprint();
    editor.advance(Epoch.ZERO, found.record().body().witnessed());
    if (IndexTables.EXTENTS.get(editor.view(), extent.key()).isPresent()) {
      return;
    }
    for (int i = 0; i < recipe.blocks().size(); i++) {
      FoundBlock block = resolved.blocks().get(i);
      if (IndexTables.BLOCKS.get(editor.view(), block.fingerprint().key()).isEmpty()) {
        blocks++;
        if (block.location().isPresent()) {
          editor.place(
              new ExtentRecipe.Part(block.fingerprint(), block.length()),
              Optional.empty(),
              block.location().get());
        } else {
          editor.placeMissing(recipe.asStored(recipe.blocks().get(i)));
          damagedBlocks++;
        }
      }
    }
    editor.addReferences(recipe, List.of(ProvisionalReferences.of(extent)), false);
    editor.placeRecord(extent, found.location());
    extents++;
  }
}
