package io.onefold.node.store;

import io.onefold.core.manifest.Extent;
import io.onefold.node.pack.PackStore;

/** How much of its disk a node uses, and may use. */
public final class DiskUsage {
  /** The node's disk, as far as the packs do not tell. */
  public interface Gauge {
    /** What the node's files take besides its packs. */
    long overheadBytes();

    /** What the node may use in all, given that it uses that much now. */
    long capacityBytes(long usedBytes);
  }

  private static final long LARGEST_PACK = 64 << 20;
  private static final long SMALLEST_PACK = 256 << 10;
  private static final int PACKS_AT_LEAST = 64;

  /** One part in this many is kept for compacting and deleting. It holds three packs or more. */
  private static final int RESERVE = 20;

  private final PackStore packs;
  private final Gauge gauge;
  private volatile long overheadBytes;
  private volatile long capacityBytes;

  public DiskUsage(PackStore packs, Gauge gauge) {
    this.packs = packs;
    this.gauge = gauge;
    measure();
  }

  /** Looks at the disk again. The packs' sizes are always current. */
  public void measure() {
    packs.measureRoom();
    overheadBytes = gauge.overheadBytes();
    capacityBytes = gauge.capacityBytes(diskBytes());
  }

  public long diskBytes() {
    return packs.totalBytes() + overheadBytes;
  }

  public long capacityBytes() {
    return capacityBytes;
  }

  public long freeBytes() {
    return capacityBytes - diskBytes();
  }

  /**
   * Whether less than the largest extent is left above the reserve, or the disk has no more than
   * compaction needs beside the room that it keeps for the indexes.
   */
  public boolean isFull() {
    long extentBytes = Math.min(Extent.MAX_BYTES, capacityBytes / RESERVE);
    return freeBytes() < capacityBytes / RESERVE + extentBytes
        || packs.roomBytes() < 2 * packBytes() + Extent.MAX_BYTES;
  }

  /**
   * Compaction takes at most half of what is free now, so that the index can still record deletes.
   */
  boolean hasRoomToCopy(long bytes) {
    measure();
    return bytes <= Math.min(freeBytes() / 2, packs.roomBytes());
  }

  /** A pack is sealed once it has this size. */
  long packBytes() {
    return Math.max(SMALLEST_PACK, Math.min(LARGEST_PACK, capacityBytes / PACKS_AT_LEAST));
  }
}
