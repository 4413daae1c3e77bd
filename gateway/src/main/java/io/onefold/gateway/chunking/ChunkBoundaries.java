package io.onefold.gateway.chunking;

import io.onefold.core.block.Block;
import io.onefold.core.block.Chunking;
import io.onefold.core.block.ScopeHasher;
import io.onefold.core.block.SplitMix;
import io.onefold.core.manifest.Extent;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/** Where blocks and extents end. These rules are part of the stored format. */
public final class ChunkBoundaries {
  private static final int KIB = 1024;
  private static final int MIN_BLOCK = 4 * KIB;
  private static final int MAX_BLOCK = 64 * KIB;
  private static final int MIN_EXTENT = 128 * KIB;

  /** Past the minimum, one byte in 12 KiB ends a block, and one in 384 KiB an extent. */
  private static final long BLOCK_ODDS = Long.divideUnsigned(-1L, 12 * KIB);

  private static final int EXTENT_ODDS = 384 * KIB;

  /** The gear hash forgets a byte after this many more. */
  private static final int WINDOW = Long.SIZE;

  private static final long[] GEAR = gear();

  private static final VarHandle LONGS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

  private ChunkBoundaries() {}

  public static int longestBlock(Chunking chunking) {
    return switch (chunking) {
      case CDC -> MAX_BLOCK;
      case FIXED -> MIN_BLOCK;
      case WHOLE -> KIB * KIB;
      case NONE -> 256 * KIB;
    };
  }

  /**
   * Returns the length of the next block. {@code available} may be less than the longest block only
   * at the end of the stream.
   */
  static int nextBlock(
      Chunking chunking, ScopeHasher hasher, byte[] data, int from, int available) {
    int longest = Math.min(available, longestBlock(chunking));
    if (chunking != Chunking.CDC || longest <= MIN_BLOCK) {
      return longest;
    }
    long[] gear = hasher.cutTable(GEAR);
    // The mask is 0xFF. Taking it from the length lets the compiler drop the bounds checks.
    int mask = gear.length - 1;
    long hash = 0;
    int at = from + MIN_BLOCK - WINDOW;
    for (; at < from + MIN_BLOCK - 1; at++) {
      hash = (hash << 1) + gear[data[at] & mask];
    }
    // Loading eight bytes at once leaves one load, from the table, for each byte.
    int end = from + longest;
    for (; at <= end - Long.BYTES; at += Long.BYTES) {
      long word = (long) LONGS.get(data, at);
      for (int i = 0; i < Long.BYTES; i++) {
        hash = (hash << 1) + gear[(int) (word >>> (Byte.SIZE * i)) & mask];
        if (endsBlock(hash)) {
          return at + i + 1 - from;
        }
      }
    }
    for (; at < end; at++) {
      hash = (hash << 1) + gear[data[at] & mask];
      if (endsBlock(hash)) {
        return at + 1 - from;
      }
    }
    return longest;
  }

  private static boolean endsBlock(long hash) {
    return hash < Long.MIN_VALUE + BLOCK_ODDS;
  }

  /** Whether an extent ends with this block. {@code extentLength} includes the block. */
  public static boolean endsExtent(Chunking chunking, Block last, int extentLength) {
    boolean full = extentLength + longestBlock(chunking) > Extent.MAX_BYTES;
    return switch (chunking) {
      case WHOLE -> true;
      case NONE -> full;
      case CDC, FIXED ->
          full
              || (extentLength >= MIN_EXTENT
                  && Long.remainderUnsigned(last.fingerprint().fourth(), EXTENT_ODDS)
                      < last.length());
    };
  }

  /**
   * The first 256 outputs of SplitMix64 from the seed 0, with the top bit flipped. The next shift
   * drops that bit, so it flips only the hash's own, and a signed comparison serves for the
   * unsigned one.
   */
  private static long[] gear() {
    long[] table = new long[256];
    for (int i = 0; i < table.length; i++) {
      table[i] = SplitMix.mix((i + 1) * SplitMix.STEP) ^ Long.MIN_VALUE;
    }
    return table;
  }
}
