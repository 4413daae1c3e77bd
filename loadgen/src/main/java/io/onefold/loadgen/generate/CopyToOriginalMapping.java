package io.onefold.loadgen.generate;

import java.util.Arrays;
import java.util.List;

/**
 * Numbers all copies of the members (distinct blocks or objects) of some table rows from 0, and
 * maps each copy to its member. Immutable.
 */
final class CopyToOriginalMapping {
  private final List<DuplicateTableRow> tableRows;
  private final long[] firstCopy;
  private final long[] firstMember;

  CopyToOriginalMapping(List<DuplicateTableRow> all) {
    tableRows = all.stream().filter(tableRow -> tableRow.uniques() > 0).toList();
    firstCopy = new long[tableRows.size() + 1];
    firstMember = new long[tableRows.size() + 1];
    for (int i = 0; i < tableRows.size(); i++) {
      firstCopy[i + 1] = firstCopy[i] + tableRows.get(i).blocks();
      firstMember[i + 1] = firstMember[i] + tableRows.get(i).uniques();
    }
  }

  long copies() {
    return firstCopy[tableRows.size()];
  }

  long members() {
    return firstMember[tableRows.size()];
  }

  long memberOf(long copy) {
    int found = Arrays.binarySearch(firstCopy, copy);
    int tableRow = found >= 0 ? found : -found - 2;
    return firstMember[tableRow] + (copy - firstCopy[tableRow]) / tableRows.get(tableRow).count();
  }
}
