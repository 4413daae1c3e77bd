package io.onefold.node.hint;

import io.onefold.core.block.ExtentRecipe;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.FragmentIdentity;
import io.onefold.core.kv.KeyValueView;
import io.onefold.core.kv.Table;
import io.onefold.core.kv.TableKey;
import io.onefold.core.node.DedupNodeRequest.ExtentCopy;
import io.onefold.core.node.ExtentOutline;
import io.onefold.node.index.IndexTables;
import io.onefold.node.index.IndexTables.BlockRow;
import io.onefold.node.index.IndexTables.ExtentRow;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/**
 * Looks up the copies, outlines and recipes of the extents that hint keys point to. The view must
 * not change during a call.
 */
final class HintedExtentLookup {
  /**
   * The most extents that are read for one prefix. Normally only the replica and the fragments of
   * one extent share a prefix.
   */
  private static final int MAX_EXTENTS_PER_PREFIX = 32;

  private HintedExtentLookup() {}

  static List<Table.Row<ExtentRow>> withPrefix(KeyValueView view, long prefix) {
    return IndexTables.EXTENTS.page(
        view, IndexTables.prefix(prefix), TableKey.EMPTY, MAX_EXTENTS_PER_PREFIX);
  }

  static List<ExtentCopy> copies(KeyValueView view, List<Long> prefixes) {
    return rows(view, prefixes)
        .map(row -> describeCopy(view, IndexTables.fingerprint(row.key()), row.value()))
        .toList();
  }

  static List<ExtentOutline> outlines(KeyValueView view, List<Long> prefixes) {
    return rows(view, prefixes)
        .map(row -> outline(view, IndexTables.fingerprint(row.key()), row.value()))
        .toList();
  }

  static List<ExtentRecipe> recipes(KeyValueView view, List<Fingerprint> extents) {
    return extents.stream()
        .flatMap(extent -> IndexTables.EXTENTS.get(view, extent.key()).stream())
        .map(ExtentRow::recipe)
        .toList();
  }

  /**
   * Returns the extent's stored size, in thousandths of its length. Blocks that a dry run has only
   * simulated here have no size, and are left out.
   */
  static int compression(KeyValueView view, Fingerprint extent) {
    List<BlockRow> blocks =
        recipes(view, List.of(extent)).stream()
            .flatMap(recipe -> recipe.distinctBlocks().stream())
            .map(block -> IndexTables.usedBlock(view, block.fingerprint()))
            .filter(block -> block.location().size() > 0)
            .toList();
    long length = blocks.stream().mapToLong(BlockRow::length).sum();
    return length == 0
        ? 1000
        : (int) (1000 * blocks.stream().mapToLong(block -> block.location().size()).sum() / length);
  }

  private static Stream<Table.Row<ExtentRow>> rows(KeyValueView view, List<Long> prefixes) {
    return prefixes.stream().flatMap(prefix -> withPrefix(view, prefix).stream());
  }

  private static ExtentCopy describeCopy(KeyValueView view, Fingerprint extent, ExtentRow row) {
    ExtentRecipe recipe = row.recipe();
    int ownBytes =
        recipe.distinctBlocks().stream()
            .filter(block -> IndexTables.usedBlock(view, block.fingerprint()).uses() == 1)
            .mapToInt(ExtentRecipe.Part::length)
            .sum();
    return new ExtentCopy(
        recipe.fragment().map(FragmentIdentity::extent).orElse(extent),
        row.length(),
        row.references(),
        ownBytes,
        recipe.fragment());
  }

  static ExtentOutline outline(KeyValueView view, Fingerprint extent, ExtentRow row) {
    List<ExtentOutline.BlockSummary> summaries = new ArrayList<>();
    ExtentRecipe recipe = row.recipe();
    for (ExtentRecipe.Part block : recipe.blocks()) {
      long uses = IndexTables.usedBlock(view, block.fingerprint()).uses();
      summaries.add(
          new ExtentOutline.BlockSummary(block.fingerprint().prefix(), block.length(), uses));
    }
    ExtentOutline outline = ExtentOutline.of(extent, row.references(), summaries);
    return recipe.fragment().map(outline::asOutlineOf).orElse(outline);
  }
}
