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

/** The different extents, numbered from 0. A prefix is a scrambled number, so it needs no index. */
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
   * The blocks of all extents, one after another, and where each extent starts and the last ends.
   */
  private final IntArrayList members = new IntArrayList();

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

  /** The extent that these blocks make, which may be a new one. */
  int of(int[] own) {
    long name = name(own);
    int number = numbers.getOrDefault(name, count());
    if (number == count()) {
      numbers.put(name, number);
      members.addElements(members.size(), own);
      starts.add(members.size());
    }
    return number;
  }

  int count() {
    return starts.size() - 1;
  }

  /** Forgets the later extents, such as the pieces that a run has cut. */
  void keepFirst(int count) {
    for (int extent = count; extent < count(); extent++) {
      numbers.remove(name(blocks(extent)));
    }
    members.size(starts.getInt(count));
    starts.size(count + 1);
  }

  int[] blocks(int extent) {
    return Arrays.copyOfRange(members.elements(), starts.getInt(extent), starts.getInt(extent + 1));
  }

  int blockCount(int extent) {
    return starts.getInt(extent + 1) - starts.getInt(extent);
  }

  int[] distinctBlocks(int extent) {
    int[] all = blocks(extent);
    return all.length == 1 ? all : new IntLinkedOpenHashSet(all).toIntArray();
  }

  ExtentRecipe recipe(int extent, List<Long> kin) {
    return new ExtentRecipe(
        IntStream.of(blocks(extent)).mapToObj(blocks::part).toList(), true, kin);
  }

  private static long name(int[] own) {
    long name = 0;
    for (int block : own) {
      name = SplitMix.mix(name + SplitMix.STEP) + block;
    }
    return name;
  }
}
