package io.onefold.node.index;

import io.onefold.core.block.ExtentRecipe;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.kv.KeyValueView;
import io.onefold.core.kv.MutableView;
import io.onefold.core.kv.Table;
import io.onefold.core.kv.TableKey;
import io.onefold.core.rpc.Done;
import io.onefold.node.index.IndexCheck.Mismatch;
import io.onefold.node.index.IndexTables.BlockRow;
import io.onefold.node.index.IndexTables.ExtentRow;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/**
 * Corrects, within one commit, mismatches that an {@link IndexCheck} found earlier. Not
 * thread-safe. If the commit is refused, none of its corrections apply.
 *
 * <p>Every edit since the check has changed a count and the rows that it counts by the same amount,
 * where a missing row is a count of zero. So each count still has the same error, which is added to
 * it. The exception is a release that found a row missing. It leaves the corrected count too high,
 * which is safe, and which the next check finds. Each mismatch must be repaired at most once, and
 * in order, so that a block's count is right before the removal of an extent lowers it.
 */
public final class IndexCorrector {
  private static final int MAX_REFERENCES_DROPPED = 16_384;

  private final NodeIndexEditor editor;
  private final MutableView entries;
  private final KeyValueView checked;

  /** {@code checked} is the index at the moment of the check. */
  public IndexCorrector(NodeIndexEditor editor, KeyValueView checked) {
    this.editor = editor;
    this.entries = editor.entries();
    this.checked = checked;
  }

  /** Returns whether anything changed. */
  public boolean repair(Mismatch mismatch) {
    long error = mismatch.error();
    if (mismatch.table() == IndexTables.BLOCKS.letter()) {
      int length = (int) mismatch.detail().reader().number();
      return repairBlock(
          new ExtentRecipe.Part(IndexTables.fingerprint(mismatch.key()), length), error);
    } else if (mismatch.table() == IndexTables.EXTENTS.letter()) {
      return repairExtent(IndexTables.fingerprint(mismatch.key()), error);
    } else if (mismatch.table() == IndexTables.LIVE_BYTES.letter()) {
      editor.addLiveBytes(mismatch.key().reader().number(), error);
      return true;
    } else if (mismatch.table() == IndexTables.TOTALS.letter()) {
      boolean extents = Arrays.equals(mismatch.detail().bytes(), IndexCheck.TOTAL_EXTENTS.bytes());
      editor.addToTotals(extents ? error : 0, extents ? 0 : error);
      return true;
    }
    return DerivedRows.repair(entries, mismatch);
  }

  private boolean repairBlock(ExtentRecipe.Part part, long error) {
    Optional<BlockRow> row = IndexTables.BLOCKS.get(entries, part.fingerprint().key());
    long uses = row.map(BlockRow::uses).orElse(0L) + error;
    if (uses < 0) {
      return false;
    } else if (row.isEmpty()) {
      restore(part);
      editor.addToTotals(0, part.length());
    }
    BlockRow block = IndexTables.usedBlock(entries, part.fingerprint());
    if (uses == 0) {
      editor.free(part, block);
      editor.addToTotals(0, -block.length());
    } else {
      editor.addUses(part, block, error);
    }
    return true;
  }

  /** Recreates the row of a block that was freed too early, with a use count of zero. */
  private void restore(ExtentRecipe.Part part) {
    IndexTables.BLOCKS
        .get(checked, part.fingerprint().key())
        .ifPresentOrElse(
            row -> editor.place(part, Optional.empty(), row.location()),
            () -> editor.placeMissing(part));
  }

  private boolean repairExtent(Fingerprint extent, long error) {
    Optional<ExtentRow> row = IndexTables.EXTENTS.get(entries, extent.key());
    long references = row.map(ExtentRow::references).orElse(0L) + error;
    if (references < 0) {
      return false;
    } else if (row.isPresent()) {
      editor.setReferences(extent, row.get(), references, false);
      return true;
    }
    Optional<ExtentRow> removed = IndexTables.EXTENTS.get(checked, extent.key());
    if (removed.isEmpty()) {
      return dropReferences(extent);
    }
    ExtentRecipe recipe = removed.get().recipe();
    for (ExtentRecipe.Part part : recipe.distinctBlocks()) {
      if (IndexTables.BLOCKS.get(entries, part.fingerprint().key()).isEmpty()) {
        restore(recipe.asStored(part));
      }
    }
    editor.raiseReferenceCount(recipe, references, false);
    removed.get().recipeRecord().ifPresent(location -> editor.placeRecord(extent, location));
    return true;
  }

  /**
   * Deletes references to an extent that is gone. The scrub then finds them missing on this node,
   * and makes new replicas from the remaining ones.
   */
  private boolean dropReferences(Fingerprint extent) {
    List<TableKey> keys = new ArrayList<>();
    try (Table<Done>.Rows rows =
        IndexTables.CLAIMANTS.scan(entries, IndexTables.prefix(extent.prefix()), TableKey.EMPTY)) {
      while (keys.size() < MAX_REFERENCES_DROPPED && rows.next()) {
        if (IndexTables.REFERENCES
            .get(entries, DerivedRows.afterPrefix(rows.key()))
            .filter(reference -> reference.extent().equals(extent))
            .isPresent()) {
          keys.add(rows.key());
        }
      }
    }
    for (TableKey key : keys) {
      IndexTables.CLAIMANTS.delete(entries, key);
      IndexTables.REFERENCES.delete(entries, DerivedRows.afterPrefix(key));
    }
    return !keys.isEmpty();
  }
}
