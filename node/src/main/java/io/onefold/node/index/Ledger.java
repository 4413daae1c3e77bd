package io.onefold.node.index;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.Recipe;
import io.onefold.core.call.Done;
import io.onefold.core.call.Reason;
import io.onefold.core.call.Refusal;
import io.onefold.core.codec.Codecs;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.manifest.Name;
import io.onefold.core.manifest.Reference;
import io.onefold.core.manifest.Release;
import io.onefold.core.table.Editable;
import io.onefold.core.table.Key;
import io.onefold.core.table.Table;
import io.onefold.core.table.View;
import io.onefold.node.index.Index.BlockRow;
import io.onefold.node.index.Index.ExtentRow;
import io.onefold.node.index.Index.FeatureRow;
import io.onefold.node.index.Index.ReferenceRow;
import io.onefold.node.pack.Location;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Edits to an index that keep its counts exact: a block counts its extents, an extent its
 * references, and a pack the bytes of its blocks. It touches no pack. End with {@link #finish}.
 */
public final class Ledger {
  private final Editable entries;
  private final long nowMillis;
  private final Map<Long, Long> liveChanges = new HashMap<>();
  private Totals totals;

  public Ledger(Editable entries, long nowMillis) {
    this.entries = entries;
    this.nowMillis = nowMillis;
    this.totals = Index.totals(entries);
  }

  /** The index with the edits so far, except for totals and live bytes. */
  public View view() {
    return entries;
  }

  /** Refuses a reference from behind the fence, and answers whether it is yet to be taken. */
  public boolean isNew(Reference reference) {
    if (reference.name().epoch().isBefore(totals.fence())) {
      throw new Refusal(
          Reason.FENCED, "the writer lost touch with the catalog meanwhile; try again");
    }
    return Index.REFERENCES.get(entries, reference.name().key()).isEmpty();
  }

  /** Records a block that is new, or has a new place. A new one must be used before the end. */
  public void place(Recipe.Part block, Optional<BlockRow> old, Location location) {
    old.ifPresent(row -> count(row.location(), -1));
    count(location, 1);
    long uses = old.map(BlockRow::uses).orElse(0L);
    Index.BLOCKS.put(
        entries, block.fingerprint().key(), new BlockRow(location, block.length(), uses));
  }

  /** From now on only the index tells which blocks of this pack are good. */
  public void distrust(long pack) {
    Index.DISTRUSTED.put(entries, Key.EMPTY.number(pack), Done.DONE);
  }

  /** Takes references that {@link #isNew} has let through. All the blocks must have been placed. */
  public void take(Recipe recipe, List<Reference> references, boolean deduplicating) {
    Fingerprint extent = hold(recipe, references.size(), deduplicating);
    for (Reference reference : references) {
      Index.REFERENCES.put(
          entries, reference.name().key(), new ReferenceRow(extent, reference.position()));
      Index.CLAIMANTS.put(
          entries, reference.name().appendTo(Index.prefix(extent.prefix())), Done.DONE);
    }
  }

  /** Raises an extent's count, without naming the references. */
  public Fingerprint hold(Recipe recipe, long references, boolean deduplicating) {
    Fingerprint extent = recipe.fingerprint();
    ExtentRow row =
        Index.EXTENTS
            .get(entries, extent.key())
            .orElseGet(() -> add(extent, recipe, deduplicating));
    long count = row.references() + references;
    boolean news = recipe.hinted() && count > 1 && !deduplicating;
    put(
        extent,
        row,
        count,
        row.born(),
        news ? restamp(Index.REPEATS, row.repeated(), extent) : row.repeated());
    return extent;
  }

  /**
   * Answers whether the reference was still there. A wrong count may have removed its extent, or
   * some of the blocks; that must not hold up the releases behind it.
   */
  public boolean release(Release release) {
    Name name = release.reference();
    Optional<ReferenceRow> reference = Index.REFERENCES.get(entries, name.key());
    if (reference.isEmpty()) {
      return false;
    }
    Fingerprint extent = reference.get().extent();
    Index.REFERENCES.delete(entries, name.key());
    Index.CLAIMANTS.delete(entries, name.appendTo(Index.prefix(extent.prefix())));
    Index.EXTENTS
        .get(entries, extent.key())
        .ifPresent(row -> setReferences(extent, row, row.references() - 1, release.deduplicated()));
    return true;
  }

  /** Sets an extent's count. At zero the extent is removed. */
  void setReferences(Fingerprint extent, ExtentRow row, long references, boolean deduplicating) {
    if (references == 0) {
      remove(extent, row, deduplicating);
    } else if (references == 1) {
      unstamp(Index.REPEATS, row.repeated());
      put(extent, row, 1, row.born(), 0);
    } else {
      put(extent, row, references, row.born(), row.repeated());
    }
  }

  /** Removes an extent, and the blocks that no other uses. */
  public void remove(Fingerprint extent, ExtentRow row, boolean deduplicating) {
    Recipe recipe = row.recipe();
    long freed = 0;
    for (Recipe.Part part : recipe.distinctBlocks()) {
      BlockRow block = Index.BLOCKS.get(entries, part.fingerprint().key()).orElse(null);
      if (block != null && block.uses() > 1) {
        use(part, block, -1);
      } else if (block != null) {
        free(part, block);
        freed += block.length();
      }
    }
    recipe
        .features()
        .forEach(feature -> Index.FEATURES.delete(entries, Index.featureKey(feature, extent)));
    unstamp(Index.ARRIVALS, row.born());
    unstamp(Index.REPEATS, row.repeated());
    Index.EXTENTS.delete(entries, extent.key());
    totals = totals.plus(-1, -freed, deduplicating);
  }

  /** Makes an extent news again, for every hint. */
  public void revisit(Fingerprint extent) {
    Index.EXTENTS
        .get(entries, extent.key())
        .filter(row -> row.born() != 0)
        .ifPresent(
            row -> {
              long born = restamp(Index.ARRIVALS, row.born(), extent);
              long repeated =
                  row.references() > 1 ? restamp(Index.REPEATS, row.repeated(), extent) : 0;
              putFeatures(extent, row.recipe(), born);
              put(extent, row, row.references(), born, repeated);
            });
  }

  /** Moves the fence and the witnessed epoch on, never back. */
  public void advance(Epoch fence, Epoch witnessed) {
    totals = totals.advanced(fence, witnessed);
  }

  public Totals finish() {
    liveChanges.forEach(
        (pack, change) -> {
          long live = Index.liveBytes(entries, pack) + change;
          if (live == 0) {
            Index.LIVE_BYTES.delete(entries, Key.EMPTY.number(pack));
          } else {
            Index.LIVE_BYTES.put(entries, Key.EMPTY.number(pack), live);
          }
        });
    Index.TOTALS.put(entries, Key.EMPTY, totals);
    return totals;
  }

  private ExtentRow add(Fingerprint extent, Recipe recipe, boolean deduplicating) {
    long added = 0;
    for (Recipe.Part part : recipe.distinctBlocks()) {
      BlockRow block = Index.usedBlock(entries, part.fingerprint());
      added += block.uses() == 0 ? block.length() : 0;
      use(part, block, 1);
    }
    totals = totals.plus(1, added, deduplicating);
    long born = 0;
    if (recipe.hinted()) {
      totals = deduplicating ? totals.stampedQuietly() : totals.stamped(nowMillis);
      born = deduplicating ? totals.quietStamp() : totals.stamp();
      Index.ARRIVALS.put(entries, Key.EMPTY.number(born), extent.prefix());
      putFeatures(extent, recipe, born);
    }
    return new ExtentRow(0, born, 0, recipe.length(), Codecs.of(Recipe.class).encode(recipe));
  }

  private void put(Fingerprint extent, ExtentRow row, long references, long born, long repeated) {
    Index.EXTENTS.put(
        entries,
        extent.key(),
        new ExtentRow(references, born, repeated, row.length(), row.encodedRecipe()));
  }

  private void putFeatures(Fingerprint extent, Recipe recipe, long born) {
    FeatureRow row = new FeatureRow(born, recipe.blocks().size());
    recipe
        .features()
        .forEach(feature -> Index.FEATURES.put(entries, Index.featureKey(feature, extent), row));
  }

  Editable entries() {
    return entries;
  }

  void addToTotals(long extents, long storedBytes) {
    totals = totals.plus(extents, storedBytes, false);
  }

  void addLiveBytes(long pack, long bytes) {
    liveChanges.merge(pack, bytes, Long::sum);
  }

  void free(Recipe.Part part, BlockRow block) {
    Index.BLOCKS.delete(entries, part.fingerprint().key());
    count(block.location(), -1);
  }

  void use(Recipe.Part part, BlockRow block, long more) {
    Index.BLOCKS.put(
        entries,
        part.fingerprint().key(),
        new BlockRow(block.location(), block.length(), block.uses() + more));
  }

  private long restamp(Table<Long> log, long old, Fingerprint extent) {
    unstamp(log, old);
    totals = totals.stamped(nowMillis);
    log.put(entries, Key.EMPTY.number(totals.stamp()), extent.prefix());
    return totals.stamp();
  }

  private void unstamp(Table<Long> log, long stamp) {
    if (stamp != 0) {
      log.delete(entries, Key.EMPTY.number(stamp));
    }
  }

  private void count(Location location, int sign) {
    addLiveBytes(location.pack(), (long) sign * location.size());
  }
}
