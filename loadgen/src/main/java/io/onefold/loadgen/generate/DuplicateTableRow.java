package io.onefold.loadgen.generate;

/**
 * A row of a table of duplicates: {@code uniques} distinct blocks occur {@code count} times each.
 */
public record DuplicateTableRow(long uniques, long count) {
  long blocks() {
    return uniques * count;
  }
}
