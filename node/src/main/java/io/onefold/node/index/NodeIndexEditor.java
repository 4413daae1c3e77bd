package io.onefold.node.index;

import io.onefold.core.block.ExtentRecipe;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.PackedBlock;
import io.onefold.core.codec.Codecs;
import io.onefold.core.kv.KeyValueView;
import io.onefold.core.kv.MutableView;
import io.onefold.core.kv.StaleLookupRepair;
import io.onefold.core.kv.Table;
import io.onefold.core.kv.TableKey;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.manifest.ExtentReference;
import io.onefold.core.manifest.ReferenceRelease;
import io.onefold.core.manifest.UniqueName;
import io.onefold.core.node.DedupNodeRequest;
import io.onefold.core.rpc.Done;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.node.index.IndexTables.BlockRow;
import io.onefold.node.index.IndexTables.ExtentRow;
import io.onefold.node.index.IndexTables.FeatureRow;
import io.onefold.node.index.IndexTables.ReferenceRow;
import io.onefold.node.pack.BlockLocation;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Edits an index and keeps its counts exact: a block counts its extents, an extent its references,
 * and a pack the bytes of its blocks and recipe records. It touches no pack file. The caller ends
 * with {@link #finish}, or discards the edits if a method throws. Not thread-safe.
 */
public final class NodeIndexEditor {
  /** No pack has this number. */
  private static final long NO_PACK = 0;

  private final MutableView entries;
  private final long nowMillis;
  private final Map<Long, Long> liveChanges = new HashMap<>();
  private NodeStateRow totals;

  public NodeIndexEditor(MutableView entries, long nowMillis) {
    this.entries = entries;
    this.nowMillis = nowMillis;
    this.totals = IndexTables.totals(entries);
  }

  /** The index with the edits so far, except for totals and live bytes. */
  public KeyValueView view() {
    return entries;
  }

  /**
   * Returns whether the node does not hold the reference yet. Throws a refusal if its epoch is
   * before the fence.
   */
  public boolean isNew(ExtentReference reference) {
    if (reference.name().epoch().isBefore(totals.fence())) {
      throw new Refusal(
          RefusalReason.FENCED, "the writer lost touch with the catalog meanwhile; try again");
    }
    return IndexTables.REFERENCES.get(entries, reference.name().key()).isEmpty();
  }

  /**
   * Records the location of a new or moved block. An extent must use a new block before {@link
   * #finish}.
   */
  public void place(ExtentRecipe.Part block, Optional<BlockRow> old, BlockLocation location) {
    old.ifPresent(row -> countLiveBytes(row.location(), -1));
    countLiveBytes(location, 1);
    long uses = old.map(BlockRow::uses).orElse(0L);
    IndexTables.BLOCKS.put(
        entries, block.fingerprint().key(), new BlockRow(location, block.length(), uses));
  }

  /** Adds a block whose bytes are gone. It reads as damaged, and so is fetched again. */
  public void placeMissing(ExtentRecipe.Part block) {
    place(
        block,
        Optional.empty(),
        new BlockLocation(NO_PACK, 0, PackedBlock.HEADER_BYTES + block.length()));
  }

  /** Records the location of the new or moved recipe record of an extent that the index has. */
  public void placeRecord(Fingerprint extent, BlockLocation location) {
    ExtentRow row = IndexTables.EXTENTS.get(entries, extent.key()).orElseThrow();
    row.recipeRecord().ifPresent(old -> countLiveBytes(old, -1));
    countLiveBytes(location, 1);
    IndexTables.EXTENTS.put(
        entries,
        extent.key(),
        new ExtentRow(
            row.references(),
            row.born(),
            row.repeated(),
            row.length(),
            row.encodedRecipe(),
            Optional.of(location)));
  }

  /**
   * Marks a pack as distrusted: reads must look up each of its blocks in the index, because a valid
   * checksum does not prove that a block there is good.
   */
  public void distrust(long pack) {
    IndexTables.DISTRUSTED.put(entries, TableKey.EMPTY.number(pack), Done.DONE);
  }

  /** As {@link StaleLookupRepair#repair}. */
  public boolean repairLookup(byte[] key) {
    return StaleLookupRepair.repair(entries, key);
  }

  /**
   * Adds references for which {@link #isNew} returned true. All the blocks must have been placed.
   */
  public void addReferences(
      ExtentRecipe recipe, List<ExtentReference> references, boolean deduplicating) {
    Fingerprint extent = raiseReferenceCount(recipe, references.size(), deduplicating);
    for (ExtentReference reference : references) {
      IndexTables.REFERENCES.put(
          entries, reference.name().key(), new ReferenceRow(extent, reference.position()));
      IndexTables.CLAIMANTS.put(
          entries, reference.name().appendTo(IndexTables.prefix(extent.prefix())), Done.DONE);
    }
  }

  /**
   * Raises an extent's reference count, adding the extent if it is new. Writes no reference rows.
   */
  public Fingerprint raiseReferenceCount(
      ExtentRecipe recipe, long references, boolean deduplicating) {
    Fingerprint extent = recipe.fingerprint();
    ExtentRow row =
        IndexTables.EXTENTS
            .get(entries, extent.key())
            .orElseGet(() -> add(extent, recipe, deduplicating));
    long count = row.references() + references;
    boolean isRepeatUpload = recipe.givesHints() && count > 1 && !deduplicating;
    put(
        extent,
        row,
        count,
        row.born(),
        isRepeatUpload ? restamp(IndexTables.REPEATS, row.repeated(), extent) : row.repeated());
    return extent;
  }

  /**
   * Releases a reference, and returns whether the node still held it. A wrong count may have
   * removed its extent or some of the blocks; that must not block later releases.
   */
  public boolean release(ReferenceRelease release) {
    UniqueName name = release.reference();
    Optional<ReferenceRow> reference = IndexTables.REFERENCES.get(entries, name.key());
    if (reference.isEmpty()) {
      return false;
    }
    Fingerprint extent = reference.get().extent();
    IndexTables.REFERENCES.delete(entries, name.key());
    IndexTables.CLAIMANTS.delete(entries, name.appendTo(IndexTables.prefix(extent.prefix())));
    IndexTables.EXTENTS
        .get(entries, extent.key())
        .ifPresent(row -> setReferences(extent, row, row.references() - 1, release.deduplicated()));
    return true;
  }

  /** Sets an extent's count. At zero the extent is removed. */
  void setReferences(Fingerprint extent, ExtentRow row, long references, boolean deduplicating) {
    if (references == 0) {
      remove(extent, row, deduplicating);
    } else if (references == 1) {
      unstamp(IndexTables.REPEATS, row.repeated());
      put(extent, row, 1, row.born(), 0);
    } else {
      put(extent, row, references, row.born(), row.repeated());
    }
  }

  /** Removes an extent, and the blocks that no other uses. */
  public void remove(Fingerprint extent, ExtentRow row, boolean deduplicating) {
    ExtentRecipe recipe = row.recipe();
    long freed = 0;
    for (ExtentRecipe.Part part : recipe.distinctBlocks()) {
      BlockRow block = IndexTables.BLOCKS.get(entries, part.fingerprint().key()).orElse(null);
      if (block != null && block.uses() > 1) {
        addUses(part, block, -1);
      } else if (block != null) {
        free(part, block);
        freed += block.length();
      }
    }
    recipe
        .features()
        .forEach(
            feature ->
                IndexTables.FEATURES.delete(
                    entries, IndexTables.featureKey(feature, extent, recipe)));
    recipe
        .sketch()
        .forEach(
            feature ->
                IndexTables.SKETCHES.delete(
                    entries, IndexTables.featureKey(feature, extent, recipe)));
    unstamp(IndexTables.ARRIVALS, row.born());
    unstamp(IndexTables.REPEATS, row.repeated());
    row.recipeRecord().ifPresent(location -> countLiveBytes(location, -1));
    IndexTables.EXTENTS.delete(entries, extent.key());
    totals = totals.plus(-1, -freed, deduplicating);
  }

  /** Does nothing unless the node has the extent, and that gives hints and has no sketch yet. */
  public void addSketch(Fingerprint extent, List<Long> sketch) {
    IndexTables.EXTENTS
        .get(entries, extent.key())
        .filter(row -> row.born() != 0 && row.recipe().sketch().isEmpty())
        .ifPresent(
            row -> {
              ExtentRecipe recipe = row.recipe().withSketch(sketch);
              IndexTables.EXTENTS.put(
                  entries,
                  extent.key(),
                  new ExtentRow(
                      row.references(),
                      row.born(),
                      row.repeated(),
                      row.length(),
                      Codecs.of(ExtentRecipe.class).encode(recipe),
                      row.recipeRecord()));
              putSketch(extent, recipe);
            });
  }

  /** Moves the resemblance hint's cursor on, but never past the stamps that exist. */
  public void markConsidered(DedupNodeRequest.ArrivalCursor cursor) {
    DedupNodeRequest.ArrivalCursor old =
        IndexTables.CONSIDERED.get(entries, TableKey.EMPTY).orElse(cursor);
    IndexTables.CONSIDERED.put(
        entries,
        TableKey.EMPTY,
        new DedupNodeRequest.ArrivalCursor(
            Math.min(totals.quietStamp(), Math.max(old.quietStamp(), cursor.quietStamp())),
            Math.min(totals.stamp(), Math.max(old.stamp(), cursor.stamp()))));
  }

  /** Gives an extent new stamps, so that every hint reports it as new again. */
  public void restampExtent(Fingerprint extent) {
    IndexTables.EXTENTS
        .get(entries, extent.key())
        .filter(row -> row.born() != 0)
        .ifPresent(
            row -> {
              long born = restamp(IndexTables.ARRIVALS, row.born(), extent);
              long repeated =
                  row.references() > 1 ? restamp(IndexTables.REPEATS, row.repeated(), extent) : 0;
              putFeatures(extent, row.recipe(), born);
              put(extent, row, row.references(), born, repeated);
            });
  }

  /** The epoch that the process had acknowledged when this edit began, or a later one. */
  public Epoch witnessed() {
    return totals.witnessed();
  }

  public long storedBytes() {
    return totals.storedBytes();
  }

  /** Counts bytes that a dry run's move adds on other nodes. */
  public void addSimulatedBytes(long bytes) {
    totals = totals.plus(0, bytes, true);
  }

  /** Advances the fence and the witnessed epoch. Neither ever moves back. */
  public void advance(Epoch fence, Epoch witnessed) {
    totals = totals.advanced(fence, witnessed);
  }

  /** Records that a rebuilt index has all its references back. */
  public void endRebuild() {
    IndexTables.REBUILDING.delete(entries, TableKey.EMPTY);
  }

  public NodeStateRow finish() {
    liveChanges.forEach(
        (pack, change) -> {
          long live = IndexTables.liveBytes(entries, pack) + change;
          if (live == 0) {
            IndexTables.LIVE_BYTES.delete(entries, TableKey.EMPTY.number(pack));
          } else {
            IndexTables.LIVE_BYTES.put(entries, TableKey.EMPTY.number(pack), live);
          }
        });
    IndexTables.TOTALS.put(entries, TableKey.EMPTY, totals);
    return totals;
  }

  private ExtentRow add(Fingerprint extent, ExtentRecipe recipe, boolean deduplicating) {
    long added = 0;
    for (ExtentRecipe.Part part : recipe.distinctBlocks()) {
      BlockRow block = IndexTables.usedBlock(entries, part.fingerprint());
      added += block.uses() == 0 ? block.length() : 0;
      addUses(part, block, 1);
    }
    totals = totals.plus(1, added, deduplicating);
    putSketch(extent, recipe);
    long born = 0;
    if (recipe.givesHints()) {
      totals = deduplicating ? totals.stampedQuietly() : totals.stamped(nowMillis);
      born = deduplicating ? totals.quietStamp() : totals.stamp();
      IndexTables.ARRIVALS.put(entries, TableKey.EMPTY.number(born), extent.prefix());
      putFeatures(extent, recipe, born);
    }
    return new ExtentRow(
        0,
        born,
        0,
        recipe.length(),
        Codecs.of(ExtentRecipe.class).encode(recipe),
        Optional.empty());
  }

  private void put(Fingerprint extent, ExtentRow row, long references, long born, long repeated) {
    IndexTables.EXTENTS.put(
        entries,
        extent.key(),
        new ExtentRow(
            references, born, repeated, row.length(), row.encodedRecipe(), row.recipeRecord()));
  }

  private void putSketch(Fingerprint extent, ExtentRecipe recipe) {
    recipe
        .sketch()
        .forEach(
            feature ->
                IndexTables.SKETCHES.put(
                    entries, IndexTables.featureKey(feature, extent, recipe), Done.DONE));
  }

  private void putFeatures(Fingerprint extent, ExtentRecipe recipe, long born) {
    FeatureRow row = new FeatureRow(born, recipe.blocks().size(), recipe.stripeSet());
    recipe
        .features()
        .forEach(
            feature ->
                IndexTables.FEATURES.put(
                    entries, IndexTables.featureKey(feature, extent, recipe), row));
  }

  MutableView entries() {
    return entries;
  }

  void addToTotals(long extents, long storedBytes) {
    totals = totals.plus(extents, storedBytes, false);
  }

  void addLiveBytes(long pack, long bytes) {
    liveChanges.merge(pack, bytes, Long::sum);
  }

  void free(ExtentRecipe.Part part, BlockRow block) {
    IndexTables.BLOCKS.delete(entries, part.fingerprint().key());
    countLiveBytes(block.location(), -1);
  }

  void addUses(ExtentRecipe.Part part, BlockRow block, long more) {
    IndexTables.BLOCKS.put(
        entries,
        part.fingerprint().key(),
        new BlockRow(block.location(), block.length(), block.uses() + more));
  }

  private long restamp(Table<Long> log, long old, Fingerprint extent) {
    unstamp(log, old);
    totals = totals.stamped(nowMillis);
    log.put(entries, TableKey.EMPTY.number(totals.stamp()), extent.prefix());
    return totals.stamp();
  }

  private void unstamp(Table<Long> log, long stamp) {
    if (stamp != 0) {
      log.delete(entries, TableKey.EMPTY.number(stamp));
    }
  }

  private void countLiveBytes(BlockLocation location, int sign) {
    addLiveBytes(location.pack(), (long) sign * location.size());
  }
}
