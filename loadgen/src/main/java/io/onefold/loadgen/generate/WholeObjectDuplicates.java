package io.onefold.loadgen.generate;

import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.util.List;
import java.util.Locale;

/**
 * Decides how many objects are made whole from each tier's blocks, and so occur as often as those.
 * Each tier gives the same share of its blocks, as far as whole objects allow.
 */
final class WholeObjectDuplicates {
  /** How far the share of objects that are copies may be from the one that was asked for. */
  private static final double TOLERANCE = 0.01;

  private WholeObjectDuplicates() {}

  /** For each tier, the number of different objects. The tiers have the highest count first. */
  static long[] choose(List<DuplicateTableRow> tiers, int blocksPerObject, double duplication) {
    long blocks = tiers.stream().mapToLong(DuplicateTableRow::blocks).sum();
    long spare = blocks - tiers.stream().mapToLong(DuplicateTableRow::uniques).sum();
    long objects = (blocks + blocksPerObject - 1) / blocksPerObject;
    long wanted = Math.round(duplication * objects);
    long[] clones = new long[tiers.size()];
    long copies = 0;
    long spareSoFar = 0;
    // The second round takes what rounding has left from any tier that still has blocks.
    for (int round = 0; round < 2; round++) {
      for (int i = 0; i < tiers.size() && tiers.get(i).count() > 1; i++) {
        DuplicateTableRow tier = tiers.get(i);
        spareSoFar = Math.min(spare, spareSoFar + tier.blocks() - tier.uniques());
        long due = Math.round(wanted * ((double) spareSoFar / spare)) - copies;
        long more =
            Math.min(due / (tier.count() - 1), tier.uniques() / blocksPerObject - clones[i]);
        clones[i] += more;
        copies += more * (tier.count() - 1);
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
    return clones;
  }
}
