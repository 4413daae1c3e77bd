package io.onefold.loadgen.generate;

import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.util.List;
import java.util.Locale;

/**
 * Decides how many objects are built entirely from the blocks of each table row. Such an object
 * occurs as often as its blocks do. Each row contributes the same share of its blocks, as far as
 * whole objects allow.
 */
final class DuplicateObjectPlanner {
  /** How far the share of objects that are copies may be from the one that was asked for. */
  private static final double TOLERANCE = 0.01;

  private DuplicateObjectPlanner() {}

  /**
   * Returns the number of distinct objects for each row. The rows must be in descending order of
   * count.
   */
  static long[] choose(List<DuplicateTableRow> tableRows, int blocksPerObject, double duplication) {
    long blocks = tableRows.stream().mapToLong(DuplicateTableRow::blocks).sum();
    long redundant = blocks - tableRows.stream().mapToLong(DuplicateTableRow::uniques).sum();
    long objects = (blocks + blocksPerObject - 1) / blocksPerObject;
    long wanted = Math.round(duplication * objects);
    long[] distinctObjects = new long[tableRows.size()];
    long copies = 0;
    long redundantSoFar = 0;
    // The second round takes the rounding remainder from any row that still has blocks.
    for (int round = 0; round < 2; round++) {
      for (int i = 0; i < tableRows.size() && tableRows.get(i).count() > 1; i++) {
        DuplicateTableRow tableRow = tableRows.get(i);
        redundantSoFar =
            Math.min(redundant, redundantSoFar + tableRow.blocks() - tableRow.uniques());
        long due = Math.round(wanted * ((double) redundantSoFar / redundant)) - copies;
        long more =
            Math.min(
                due / (tableRow.count() - 1),
                tableRow.uniques() / blocksPerObject - distinctObjects[i]);
        distinctObjects[i] += more;
        copies += more * (tableRow.count() - 1);
      }
    }
    if (wanted - copies > Math.max(1, TOLERANCE * objects)) {
      throw new Refusal(
          RefusalReason.INVALID,
          String.format(
              Locale.ROOT,
              "this table gives an object duplication of only %.3f; ask for that, or for a larger scale or smaller objects",
              (double) copies / objects));
    }
    return distinctObjects;
  }
}
