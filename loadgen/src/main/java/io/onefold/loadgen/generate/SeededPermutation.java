package io.onefold.loadgen.generate;

import io.onefold.core.block.SplitMix;

/**
 * A seeded permutation of the numbers below {@code size}. It is a Feistel network, so it needs no
 * table.
 */
record SeededPermutation(long size, long seed) {
  private static final int ROUNDS = 4;

  long at(long index) {
    int halfBits = Math.max(1, (Long.SIZE - Long.numberOfLeadingZeros(size - 1) + 1) / 2);
    long mask = (1L << halfBits) - 1;
    long value = index;
    do {
      long left = value >>> halfBits;
      long right = value & mask;
      for (int round = 1; round <= ROUNDS; round++) {
        long mixed = left ^ (SplitMix.mix(seed + round * SplitMix.STEP + right) & mask);
        left = right;
        right = mixed;
      }
      value = (left << halfBits) | right;
    } while (value >= size);
    return value;
  }
}
