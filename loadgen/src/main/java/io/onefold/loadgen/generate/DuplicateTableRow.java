package io.onefold.loadgen.generate;

/** A row of a table of duplicates: so many different blocks, each of which occurs so many times. */
public record DuplicateTableRow(long uniques, long count) {
  long blocks() {
    return uniques * count;
  }
}
