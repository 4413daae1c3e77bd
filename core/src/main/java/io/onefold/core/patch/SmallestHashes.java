package io.onefold.core.patch;

import java.util.Arrays;
import java.util.stream.LongStream;

/**
 * Finds the smallest distinct hashes of an array's 32-byte windows. Not thread-safe; an instance
 * serves one array.
 */
final class SmallestHashes {
  /** The hash drops two bits for each byte, and so forgets a byte after this many more. */
  private static final int WINDOW = Long.SIZE / 2;

  private final byte[] bytes;
  private final long[] gear;

  /** Sorted. A place that is not filled yet holds the largest number. */
  private final long[] smallest;

  private long hash;

  private SmallestHashes(byte[] bytes, long[] gear, int count) {
    this.bytes = bytes;
    this.gear = gear;
    smallest = new long[count];
    Arrays.fill(smallest, Long.MAX_VALUE);
  }

  /** Returns up to {@code count} hashes, in order. The array must hold a window. */
  static long[] of(byte[] bytes, long[] gear, int count) {
    SmallestHashes search = new SmallestHashes(bytes, gear, count);
    for (int at = 0; at < WINDOW - 1; at++) {
      search.hash = (search.hash << 2) + gear[bytes[at] & 0xFF];
    }
    for (int at = search.skipToSmall(WINDOW - 1, Long.MAX_VALUE);
        at < bytes.length;
        at = search.skipToSmall(at + 1, search.hash)) {
      search.keep();
    }
    return LongStream.of(search.smallest).filter(each -> each != Long.MAX_VALUE).toArray();
  }

  /**
   * Returns where the next window ends whose hash is small enough to keep and is not {@code
   * latest}, as all are in a run of one byte. It calls nothing, so that the JIT compiles it early
   * and for good.
   */
  private int skipToSmall(int from, long latest) {
    byte[] data = bytes;
    long[] table = gear;
    long limit = smallest[smallest.length - 1];
    long rolling = hash;
    int at = from;
    for (; at < data.length; at++) {
      rolling = (rolling << 2) + table[data[at] & 0xFF];
      if (rolling < limit && rolling != latest) {
        break;
      }
    }
    hash = rolling;
    return at;
  }

  private void keep() {
    int place = -Arrays.binarySearch(smallest, hash) - 1;
    if (place >= 0) {
      System.arraycopy(smallest, place, smallest, place + 1, smallest.length - place - 1);
      smallest[place] = hash;
    }
  }
}
