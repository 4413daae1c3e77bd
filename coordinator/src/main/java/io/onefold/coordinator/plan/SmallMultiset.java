package io.onefold.coordinator.plan;

import java.util.Arrays;

/**
 * A multiset of a few ints, searched linearly. A planning window has several for each block, so it
 * is kept compact. Not thread-safe.
 */
final class SmallMultiset {
  /** Alternating keys and counts. */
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

  /** Returns the new count. A key is removed when its count reaches zero. */
  int add(int key, int delta) {
    int index = indexOf(key);
    if (index == size) {
      pairs = 2 * size < pairs.length ? pairs : Arrays.copyOf(pairs, 2 * pairs.length);
      pairs[2 * index] = key;
      pairs[2 * index + 1] = 0;
      size++;
    }
    pairs[2 * index + 1] += delta;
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
