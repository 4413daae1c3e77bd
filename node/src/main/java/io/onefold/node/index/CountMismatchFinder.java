package io.onefold.node.index;

import io.onefold.core.block.SplitMix;
import java.util.Arrays;
import java.util.Collections;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Finds the items whose amounts do not add up to zero, in fixed memory. Not thread-safe.
 *
 * <p>The caller adds the same amounts in each of several passes. The first pass keeps only
 * checksums of groups of items, and is the last if they are all zero. Each later pass keeps exact
 * sums for the items of the groups with a nonzero checksum, starting where the previous pass
 * reached its memory limit.
 */
final class CountMismatchFinder {
  private static final int GROUP_BITS = 16;

  private final int maxItems;
  private final long[] checksums = new long[1 << GROUP_BITS];
  private NavigableMap<byte[], Long> sums = new TreeMap<>(Arrays::compareUnsigned);
  private boolean firstPass = true;
  private boolean complete;
  private byte[] from = {};

  /** The first item that this pass has no room for. */
  private byte @Nullable [] limit;

  CountMismatchFinder(int maxItems) {
    this.maxItems = maxItems;
  }

  void add(byte[] item, long amount) {
    long hash = hash(item);
    int group = (int) (hash >>> (Long.SIZE - GROUP_BITS));
    if (firstPass) {
      checksums[group] += (SplitMix.mix(hash) | 1) * amount;
    } else if (checksums[group] != 0
        && Arrays.compareUnsigned(item, from) >= 0
        && (limit == null || Arrays.compareUnsigned(item, limit) < 0)) {
      sums.merge(item, amount, Long::sum);
      if (sums.size() > maxItems) {
        limit = sums.lastKey();
        sums.remove(limit);
      }
    }
  }

  /** Returns the sums that this pass found not to be zero. Later passes give later items. */
  NavigableMap<byte[], Long> endPass() {
    NavigableMap<byte[], Long> found = sums;
    found.values().removeAll(Collections.singleton(0L));
    sums = new TreeMap<>(Arrays::compareUnsigned);
    complete = firstPass ? Arrays.stream(checksums).allMatch(sum -> sum == 0) : limit == null;
    from = limit == null ? from : limit;
    limit = null;
    firstPass = false;
    return found;
  }

  /** Whether no further pass is needed. */
  boolean isComplete() {
    return complete;
  }

  private static long hash(byte[] item) {
    long hash = item.length;
    long word = 0;
    for (int at = 0; at < item.length; at++) {
      word = word << Byte.SIZE | Byte.toUnsignedLong(item[at]);
      if (at % Long.BYTES == Long.BYTES - 1 || at == item.length - 1) {
        hash = SplitMix.mix(hash + SplitMix.STEP + word);
      }
    }
    return hash;
  }
}
