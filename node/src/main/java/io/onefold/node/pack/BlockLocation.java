package io.onefold.node.pack;

/** The byte range that a packed block occupies in a pack. */
public record BlockLocation(long pack, long offset, int size) {
  public long end() {
    return offset + size;
  }
}
