package io.onefold.node.hint;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.Recipe;
import io.onefold.core.node.HintRequest.Holding;
import io.onefold.core.node.Outline;
import io.onefold.core.table.Key;
import io.onefold.core.table.Table;
import io.onefold.core.table.View;
import io.onefold.node.index.Index;
import io.onefold.node.index.Index.BlockRow;
import io.onefold.node.index.Index.ExtentRow;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** Describes extents that marks have pointed to. The view must not change meanwhile. */
final class ExtentReader {
  /** Two extents with one prefix are rare already. */
  private static final int MOST_WITH_A_PREFIX = 8;

  private ExtentReader() {}

  static List<Table.Row<ExtentRow>> withPrefix(View view, long prefix) {
    return Index.EXTENTS.page(view, Index.prefix(prefix), Key.EMPTY, MOST_WITH_A_PREFIX);
  }

  static List<Holding> holdings(View view, List<Long> prefixes) {
    return rows(view, prefixes)
        .map(row -> holding(view, Index.fingerprint(row.key()), row.value()))
        .toList();
  }

  static List<Outline> outlines(View view, List<Long> prefixes) {
    return rows(view, prefixes)
        .map(row -> outline(view, Index.fingerprint(row.key()), row.value()))
        .toList();
  }

  static List<Recipe> recipes(View view, List<Fingerprint> extents) {
    return extents.stream()
        .flatMap(extent -> Index.EXTENTS.get(view, extent.key()).stream())
        .map(ExtentRow::recipe)
        .toList();
  }

  private static Stream<Table.Row<ExtentRow>> rows(View view, List<Long> prefixes) {
    return prefixes.stream().flatMap(prefix -> withPrefix(view, prefix).stream());
  }

  private static Holding holding(View view, Fingerprint extent, ExtentRow row) {
    int ownBytes =
        row.recipe().distinctBlocks().stream()
            .map(block -> Index.usedBlock(view, block.fingerprint()))
            .filter(block -> block.uses() == 1)
            .mapToInt(BlockRow::length)
            .sum();
    return new Holding(extent, row.length(), row.references(), ownBytes);
  }

  private static Outline outline(View view, Fingerprint extent, ExtentRow row) {
    List<Outline.Stroke> strokes = new ArrayList<>();
    for (Recipe.Part block : row.recipe().blocks()) {
      long uses = Index.usedBlock(view, block.fingerprint()).uses();
      strokes.add(new Outline.Stroke(block.fingerprint().prefix(), block.length(), uses));
    }
    return Outline.of(extent, row.references(), strokes);
  }
}
