package io.onefold.loadgen.simulate;

import io.onefold.core.block.ExtentRecipe;
import io.onefold.core.block.Fingerprint;
import it.unimi.dsi.fastutil.ints.IntArrayList;
import it.unimi.dsi.fastutil.longs.Long2IntOpenHashMap;
import it.unimi.dsi.fastutil.longs.LongArrayList;

/** The different blocks of a data set, numbered from 0, and known by 64 bits of their names. */
final class DistinctBlocks {
  private final Long2IntOpenHashMap numbers = new Long2IntOpenHashMap();
  private final LongArrayList names = new LongArrayList();
  private final IntArrayList lengths = new IntArrayList();
  private final LongArrayList copies = new LongArrayList();

  /** Counts one more copy of a block, and gives its number. */
  int add(ExtentRecipe.Part block) {
    long name = block.fingerprint().first();
    int number = numbers.getOrDefault(name, count());
    if (number == count()) {
      numbers.put(name, number);
      names.add(name);
      lengths.add(block.length());
      copies.add(0);
    }
    copies.set(number, copies.getLong(number) + 1);
    return number;
  }

  /** Frees what only {@link #add} needs. */
  void seal() {
    numbers.clear();
    numbers.trim();
  }

  int count() {
    return names.size();
  }

  int length(int block) {
    return lengths.getInt(block);
  }

  long copies(int block) {
    return copies.getLong(block);
  }

  /** The fingerprint begins as the real one does, which is all that hints see of it. */
  ExtentRecipe.Part part(int block) {
    return new ExtentRecipe.Part(new Fingerprint(names.getLong(block), block, 0, 0), length(block));
  }

  static int number(ExtentRecipe.Part part) {
    return (int) part.fingerprint().second();
  }
}
