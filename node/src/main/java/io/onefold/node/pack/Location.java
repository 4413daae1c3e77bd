package io.onefold.node.pack;

/** Where a packed block is. */
public record Location(long pack, long offset, int size) {
  long end() {
    return offset + size;
  }
}
