package io.onefold.node.index;

import io.onefold.core.manifest.Epoch;

/**
 * The index row with a node's totals, latest stamps and epochs.
 *
 * @param stamp the latest stamp given to new data
 * @param quietStamp the latest stamp given to an extent that a run moved here. These count from 1,
 *     far below any checkpoint, so that only a run which starts over sees such extents as new.
 * @param deduplicatedBytes how far runs have lowered {@code storedBytes}
 * @param fence new references from earlier epochs are refused
 * @param witnessed the epoch that the process had acknowledged at the latest change
 */
public record NodeStateRow(
    long extents,
    long storedBytes,
    long deduplicatedBytes,
    long stamp,
    long quietStamp,
    Epoch fence,
    Epoch witnessed) {
  /** A stamp follows the clock in microseconds where it can, so it also gives the data's age. */
  private static final long STAMPS_PER_MILLI = 1000;

  /** No stamp of new data is below this, whatever the clock says. */
  public static final long FIRST_STAMP = 1L << 48;

  public static final NodeStateRow EMPTY =
      new NodeStateRow(0, 0, 0, FIRST_STAMP, 0, Epoch.ZERO, Epoch.ZERO);

  /**
   * Returns the latest stamp that has the minimum age. Age is ignored if the stamps come from a
   * clock that was far ahead.
   */
  public long horizon(long nowMillis, long minimumAgeMillis) {
    boolean ageless =
        minimumAgeMillis == 0 || stamp > (nowMillis + minimumAgeMillis) * STAMPS_PER_MILLI;
    return ageless
        ? stamp
        : Math.max(FIRST_STAMP, Math.min(stamp, (nowMillis - minimumAgeMillis) * STAMPS_PER_MILLI));
  }

  NodeStateRow plus(long moreExtents, long moreBytes, boolean deduplicating) {
    return new NodeStateRow(
        extents + moreExtents,
        storedBytes + moreBytes,
        deduplicatedBytes - (deduplicating ? moreBytes : 0),
        stamp,
        quietStamp,
        fence,
        witnessed);
  }

  NodeStateRow stamped(long nowMillis) {
    long next = Math.max(stamp + 1, nowMillis * STAMPS_PER_MILLI);
    return new NodeStateRow(
        extents, storedBytes, deduplicatedBytes, next, quietStamp, fence, witnessed);
  }

  NodeStateRow stampedQuietly() {
    return new NodeStateRow(
        extents, storedBytes, deduplicatedBytes, stamp, quietStamp + 1, fence, witnessed);
  }

  NodeStateRow advanced(Epoch toFence, Epoch toWitnessed) {
    return new NodeStateRow(
        extents,
        storedBytes,
        deduplicatedBytes,
        stamp,
        quietStamp,
        fence.orLater(toFence),
        witnessed.orLater(toWitnessed));
  }
}
