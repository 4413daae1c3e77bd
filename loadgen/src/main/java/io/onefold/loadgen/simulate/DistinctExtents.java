package io.onefold.loadgen.simulate;

import io.onefold.core.block.ExtentRecipe;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.SplitMix;
import it.unimi.dsi.fastutil.ints.IntArrayList;
import it.unimi.dsi.fastutil.ints.IntLinkedOpenHashSet;
import it.unimi.dsi.fastutil.longs.Long2IntOpenHashMap;
import java.math.BigInteger;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * The distinct extents of a data set, numbered from 0. An extent's prefix is an invertible function
 * of its number, so lookup by prefix needs no index. Not thread-safe.
 */
final class DistinctExtents {
  private static final int PREFIX_BITS = Byte.SIZE * Fingerprint.PREFIX_BYTES;
  private static final long PREFIX_MASK = (1L << PREFIX_BITS) - 1;
  private static final long UNSCRAMBLE =
      BigInteger.valueOf(SplitMix.STEP)
          .modInverse(BigInteger.ONE.shiftLeft(PREFIX_BITS))
          .longValue();

  private final DistinctBlocks blocks;
  private final Long2IntOpenHashMap numbers = new Long2IntOpenHashMap();

  /**
   * The blocks of all extents, concatenated. {@code starts} has each extent's offset, then the end.
   */
  private final IntArrayList allBlocks = new IntArrayList();

  private final IntArrayList starts = IntArrayList.of(0);

  DistinctExtents(DistinctBlocks blocks) {
    this.blocks = blocks;
  }

  static long prefix(int extent) {
    return (extent * SplitMix.STEP) & PREFIX_MASK;
  }

  static int withPrefix(long prefix) {
    return (int) (prefix * UNSCRAMBLE);
  }

  static Fingerprint fingerprint(int extent) {
    return new Fingerprint(prefix(extent) << (Long.SIZE - PREFIX_BITS), 0, 0, 0);
  }

  /** Returns the number of the extent with these blocks, adding it if it is new. */
  int of(int[] blockNumbers) {
    long hash = hash(blockNumbers);
    int number = numbers.getOrDefault(hash, count());
    if (number == count()) {
      numbers.put(hash, number);
      allBlocks.addElements(allBlocks.size(), blockNumbers);
      starts.add(allBlocks.size());
    }
    return number;
  }

  int count() {
    return starts.size() - 1;
  }

  /** Forgets the later extents, such as the pieces that a run has cut. */
  void keepFirst(int count) {
    for (int extent = count; extent < count(); extent++) {
      numbers.remove(hash(blocks(extent)));
    }
    allBlocks.size(starts.getInt(count));
    starts.size(count + 1);
  }

  int[] blocks(int extent) {
    return Arrays.copyOfRange(
        allBlocks.elements(), starts.getInt(extent), starts.getInt(extent + 1));
  }

  int blockCount(int extent) {
    return starts.getInt(extent + 1) - starts.getInt(extent);
  }

  int[] distinctBlocks(int extent) {
    int[] all = blocks(extent);
    return all.length == 1 ? all : new IntLinkedOpenHashSet(all).toIntArray();
  }

  ExtentRecipe recipe(int extent, List<Long> parentFeatures) {
    return new ExtentRecipe(
        IntStream.of(blocks(extent)).mapToObj(blocks::part).toList(), true, parentFeatures);
  }

  private static long hash(int[] blockNumbers) {
    long hash = 0;
    for (int block : blockNumbers) {
      hash = SplitMix.mix(hash + SplitMix.STEP) + block;
    }
    return hash;
  }
}
