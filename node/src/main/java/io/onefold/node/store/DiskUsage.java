package io.onefold.node.store;

import io.onefold.core.manifest.Extent;
import io.onefold.node.pack.PackStore;

/**
 * Tracks how much disk space a node uses and may use. Thread-safe. Capacity and overhead are as of
 * the latest successful {@link #measure}.
 */
public final class DiskUsage {
  /** Measures what the pack sizes do not tell: the node's other files and its capacity. */
  public interface Gauge {
    /** Returns the size of the node's files other than packs. */
    long overheadBytes();

    /** Returns the total bytes that the node may use, given that it uses {@code usedBytes} now. */
    long capacityBytes(long usedBytes);
  }

  private static final long MAX_PACK_BYTES = 64 << 20;
  private static final long MIN_PACK_BYTES = 256 << 10;
  private static final int MIN_PACK_COUNT = 64;

  /** 1/n of the capacity is reserved for compaction and deletes. That holds three packs or more. */
  private static final int RESERVE_DIVISOR = 20;

  private final PackStore packs;
  private final Gauge gauge;
  private volatile long overheadBytes;
  private volatile long capacityBytes;

  public DiskUsage(PackStore packs, Gauge gauge) {
    this.packs = packs;
    this.gauge = gauge;
    measure();
  }

  /** Measures overhead, capacity and free space again. The packs' sizes are always current. */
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
   * Returns whether the node's free space, less the reserve, cannot hold the largest extent, or the
   * disk's room for packs is down to what compaction needs.
   */
  public boolean isFull() {
    long extentBytes = Math.min(Extent.MAX_BYTES, capacityBytes / RESERVE_DIVISOR);
    return freeBytes() < capacityBytes / RESERVE_DIVISOR + extentBytes
        || packs.roomBytes() < 2 * packBytes() + Extent.MAX_BYTES;
  }

  /**
   * Compaction takes at most half of what is free now, so that the index can still record deletes.
   */
  boolean hasRoomToCopy(long bytes) {
    measure();
    return bytes <= Math.min(freeBytes() / 2, packs.roomBytes());
  }

  /** Returns the size at which the open pack is rolled. */
  long packBytes() {
    return Math.max(MIN_PACK_BYTES, Math.min(MAX_PACK_BYTES, capacityBytes / MIN_PACK_COUNT));
  }
}
