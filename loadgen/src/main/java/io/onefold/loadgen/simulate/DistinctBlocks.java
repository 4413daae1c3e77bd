package io.onefold.loadgen.simulate;

import io.onefold.core.block.ExtentRecipe;
import io.onefold.core.block.Fingerprint;
import it.unimi.dsi.fastutil.ints.IntArrayList;
import it.unimi.dsi.fastutil.longs.Long2IntOpenHashMap;
import it.unimi.dsi.fastutil.longs.LongArrayList;

/**
 * The distinct blocks of a data set, numbered from 0 and identified by the first 64 bits of their
 * fingerprints. Not thread-safe.
 */
final class DistinctBlocks {
  private final Long2IntOpenHashMap numbers = new Long2IntOpenHashMap();
  private final LongArrayList fingerprints = new LongArrayList();
  private final IntArrayList lengths = new IntArrayList();
  private final LongArrayList copies = new LongArrayList();

  /** Counts one more copy of a block, and returns its number. */
  int add(ExtentRecipe.Part block) {
    long fingerprint = block.fingerprint().first();
    int number = numbers.getOrDefault(fingerprint, count());
    if (number == count()) {
      numbers.put(fingerprint, number);
      fingerprints.add(fingerprint);
      lengths.add(block.length());
      copies.add(0);
    }
    copies.set(number, copies.getLong(number) + 1);
    return number;
  }

  /** Frees the lookup table. {@link #add} must not be called afterwards. */
  void finishAdding() {
    numbers.clear();
    numbers.trim();
  }

  int count() {
    return fingerprints.size();
  }

  int length(int block) {
    return lengths.getInt(block);
  }

  long copies(int block) {
    return copies.getLong(block);
  }

  /**
   * Returns the block as a recipe part. Only the first 64 bits of its fingerprint are real, which
   * is all that hints use; the next 64 hold the block's number.
   */
  ExtentRecipe.Part part(int block) {
    return new ExtentRecipe.Part(
        new Fingerprint(fingerprints.getLong(block), block, 0, 0), length(block));
  }

  static int number(ExtentRecipe.Part part) {
    return (int) part.fingerprint().second();
  }
}
