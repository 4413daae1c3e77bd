package io.onefold.node.index;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.PackedBlock;
import io.onefold.core.block.Recipe;
import io.onefold.core.call.Done;
import io.onefold.core.table.Editable;
import io.onefold.core.table.Key;
import io.onefold.core.table.Table;
import io.onefold.core.table.View;
import io.onefold.node.index.Index.BlockRow;
import io.onefold.node.index.Index.ExtentRow;
import io.onefold.node.index.IndexCheck.Mismatch;
import io.onefold.node.pack.Location;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/**
 * Corrects, within one commit, mismatches that an {@link IndexCheck} found at an earlier moment.
 *
 * <p>Every edit since then has changed a count and the rows that it counts alike, a missing row
 * being a count of zero. So each count is still wrong by the same amount, which is added to it. The
 * exception is a release that met a missing row. It leaves the corrected count too high, which is
 * safe, and which the next check finds. Each mismatch must be mended at most once, and in order, so
 * that a block's count is right before the removal of an extent lowers it.
 */
public final class IndexMender {
  /** No pack has this number, so a block placed there reads as damaged, and is fetched again. */
  private static final long NO_PACK = 0;

  private static final int MOST_REFERENCES_DROPPED = 16_384;

  private final Ledger ledger;
  private final Editable entries;
  private final View checked;

  /** {@code checked} is the index at the moment of the check. */
  public IndexMender(Ledger ledger, View checked) {
    this.ledger = ledger;
    this.entries = ledger.entries();
    this.checked = checked;
  }

  /** Answers whether anything changed. */
  public boolean mend(Mismatch mismatch) {
    long error = mismatch.error();
    if (mismatch.table() == Index.BLOCKS.letter()) {
      int length = (int) mismatch.detail().reader().number();
      return mendBlock(new Recipe.Part(Index.fingerprint(mismatch.key()), length), error);
    } else if (mismatch.table() == Index.EXTENTS.letter()) {
      return mendExtent(Index.fingerprint(mismatch.key()), error);
    } else if (mismatch.table() == Index.LIVE_BYTES.letter()) {
      ledger.addLiveBytes(mismatch.key().reader().number(), error);
      return true;
    } else if (mismatch.table() == Index.TOTALS.letter()) {
      boolean extents = Arrays.equals(mismatch.detail().bytes(), IndexCheck.TOTAL_EXTENTS.bytes());
      ledger.addToTotals(extents ? error : 0, extents ? 0 : error);
      return true;
    }
    return DerivedRows.mend(entries, mismatch);
  }

  private boolean mendBlock(Recipe.Part part, long error) {
    Optional<BlockRow> row = Index.BLOCKS.get(entries, part.fingerprint().key());
    long uses = row.map(BlockRow::uses).orElse(0L) + error;
    if (uses < 0) {
      return false;
    } else if (row.isEmpty()) {
      restore(part);
      ledger.addToTotals(0, part.length());
    }
    BlockRow block = Index.usedBlock(entries, part.fingerprint());
    if (uses == 0) {
      ledger.free(part, block);
      ledger.addToTotals(0, -block.length());
    } else {
      ledger.use(part, block, error);
    }
    return true;
  }

  /** Gives a block that was freed too early its row again, as yet without uses. */
  private void restore(Recipe.Part part) {
    Location location =
        Index.BLOCKS
            .get(checked, part.fingerprint().key())
            .map(BlockRow::location)
            .orElse(new Location(NO_PACK, 0, PackedBlock.HEADER_BYTES + part.length()));
    ledger.place(part, Optional.empty(), location);
  }

  private boolean mendExtent(Fingerprint extent, long error) {
    Optional<ExtentRow> row = Index.EXTENTS.get(entries, extent.key());
    long references = row.map(ExtentRow::references).orElse(0L) + error;
    if (references < 0) {
      return false;
    } else if (row.isPresent()) {
      ledger.setReferences(extent, row.get(), references, false);
      return true;
    }
    Optional<Recipe> recipe = Index.EXTENTS.get(checked, extent.key()).map(ExtentRow::recipe);
    if (recipe.isEmpty()) {
      return dropReferences(extent);
    }
    for (Recipe.Part part : recipe.get().distinctBlocks()) {
      if (Index.BLOCKS.get(entries, part.fingerprint().key()).isEmpty()) {
        restore(part);
      }
    }
    ledger.hold(recipe.get(), references, false);
    return true;
  }

  /**
   * Forgets references to an extent that is gone. The scrub then finds that the node lacks them,
   * and makes new replicas from the other ones.
   */
  private boolean dropReferences(Fingerprint extent) {
    List<Key> claimants = new ArrayList<>();
    try (Table<Done>.Rows rows =
        Index.CLAIMANTS.scan(entries, Index.prefix(extent.prefix()), Key.EMPTY)) {
      while (claimants.size() < MOST_REFERENCES_DROPPED && rows.next()) {
        if (Index.REFERENCES
            .get(entries, DerivedRows.afterPrefix(rows.key()))
            .filter(reference -> reference.extent().equals(extent))
            .isPresent()) {
          claimants.add(rows.key());
        }
      }
    }
    for (Key claimant : claimants) {
      Index.CLAIMANTS.delete(entries, claimant);
      Index.REFERENCES.delete(entries, DerivedRows.afterPrefix(claimant));
    }
    return !claimants.isEmpty();
  }
}
