package io.onefold.loadgen.generate;

import java.util.Arrays;
import java.util.List;

/** The copies of some tiers' members, numbered from 0. It tells whose copy each one is. */
final class BlockCopyPool {
  private final List<DuplicateTableRow> tiers;
  private final long[] firstCopy;
  private final long[] firstMember;

  BlockCopyPool(List<DuplicateTableRow> all) {
    tiers = all.stream().filter(tier -> tier.uniques() > 0).toList();
    firstCopy = new long[tiers.size() + 1];
    firstMember = new long[tiers.size() + 1];
    for (int i = 0; i < tiers.size(); i++) {
      firstCopy[i + 1] = firstCopy[i] + tiers.get(i).blocks();
      firstMember[i + 1] = firstMember[i] + tiers.get(i).uniques();
    }
  }

  long copies() {
    return firstCopy[tiers.size()];
  }

  long members() {
    return firstMember[tiers.size()];
  }

  long memberOf(long copy) {
    int found = Arrays.binarySearch(firstCopy, copy);
    int tier = found >= 0 ? found : -found - 2;
    return firstMember[tier] + (copy - firstCopy[tier]) / tiers.get(tier).count();
  }
}
