package io.onefold.node.pack;

/** Where a packed block is. */
public record BlockLocation(long pack, long offset, int size) {
  public long end() {
    return offset + size;
  }
}
