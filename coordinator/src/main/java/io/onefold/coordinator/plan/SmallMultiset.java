package io.onefold.coordinator.plan;

import java.util.Arrays;

/** Counts for a few small numbers. A window has two bags for each block, so it is kept lean. */
final class SmallMultiset {
  /** A key, then its count. */
  private int[] pairs = new int[2];

  private int size;

  int size() {
    return size;
  }

  int keyAt(int index) {
    return pairs[2 * index];
  }

  boolean has(int key) {
    return indexOf(key) < size;
  }

  /** Returns the new count. A key leaves the bag when that is zero. */
  int add(int key, int more) {
    int index = indexOf(key);
    if (index == size) {
      pairs = 2 * size < pairs.length ? pairs : Arrays.copyOf(pairs, 2 * pairs.length);
      pairs[2 * index] = key;
      pairs[2 * index + 1] = 0;
      size++;
    }
    pairs[2 * index + 1] += more;
    int count = pairs[2 * index + 1];
    if (count == 0) {
      size--;
      System.arraycopy(pairs, 2 * size, pairs, 2 * index, 2);
    }
    return count;
  }

  private int indexOf(int key) {
    int index = 0;
    while (index < size && pairs[2 * index] != key) {
      index++;
    }
    return index;
  }
}
