package io.onefold.core.patch;

import io.onefold.core.block.SplitMix;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Finds the long runs of a target's bytes that a source has too. It is several times faster than
 * zstd with the source as its dictionary, and leaves zstd only the rest. Not thread-safe.
 */
final class CopyFinder {
  /** The target's bytes at {@code target} equal the source's at {@code source}. */
  record Copy(int target, int source, int length) {
    int targetEnd() {
      return target + length;
    }
  }

  /** The source is indexed by this many bytes, at every multiple of that. */
  private static final int WORD = 16;

  private static final int MIN_COPY = 24;
  private static final VarHandle LONGS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

  private final byte[] source;
  private final byte[] target;

  /** By hash: the offset of a word in the source. A slot that was never written names the first. */
  private final int[] words;

  private final int shift;
  private final List<Copy> copies = new ArrayList<>();

  private CopyFinder(byte[] source, byte[] target) {
    this.source = source;
    this.target = target;
    words = new int[4 * Integer.highestOneBit(source.length / WORD + 1)];
    shift = Long.SIZE - Integer.numberOfTrailingZeros(words.length);
    // Backwards, so that a copy of repeated bytes starts with the first of them.
    for (int at = (source.length / WORD - 1) * WORD; at >= 0; at -= WORD) {
      words[slot(source, at)] = at;
    }
  }

  /** Returns copies that do not overlap in the target, in its order. */
  static List<Copy> find(byte[] source, byte[] target) {
    return source.length < WORD ? List.of() : new CopyFinder(source, target).scan();
  }

  private List<Copy> scan() {
    int distance = 0;
    int at = 0;
    while (at + WORD <= target.length) {
      // After bytes that were overwritten, the next copy is at the same distance as the last.
      int resumed = matchLength(at, at + distance);
      int indexed = words[slot(target, at)];
      int length = resumed >= MIN_COPY ? resumed : matchLength(at, indexed);
      int from = resumed >= MIN_COPY ? at + distance : indexed;
      if (length >= WORD && add(at, from, length)) {
        distance = from - at;
        at += length;
      } else {
        at++;
      }
    }
    return copies;
  }

  /**
   * Extends a match backwards, where it replaces the copies that it covers, and keeps it if it is
   * long enough.
   */
  private boolean add(int at, int from, int length) {
    int back = 0;
    while (back < Math.min(at, from) && target[at - back - 1] == source[from - back - 1]) {
      back++;
    }
    int kept = copies.size();
    while (kept > 0 && copies.get(kept - 1).target() >= at - back) {
      kept--;
    }
    back = Math.min(back, at - (kept == 0 ? 0 : copies.get(kept - 1).targetEnd()));
    if (back + length < MIN_COPY) {
      return false;
    }
    copies.subList(kept, copies.size()).clear();
    copies.add(new Copy(at - back, from - back, back + length));
    return true;
  }

  private int matchLength(int at, int from) {
    if (from + WORD > source.length
        || (long) LONGS.get(target, at) != (long) LONGS.get(source, from)) {
      return 0;
    }
    int length = Arrays.mismatch(target, at, target.length, source, from, source.length);
    return length < 0 ? target.length - at : length;
  }

  private int slot(byte[] bytes, int at) {
    long first = (long) LONGS.get(bytes, at) * SplitMix.STEP;
    long second = (long) LONGS.get(bytes, at + Long.BYTES);
    return (int) (((Long.rotateLeft(first, Integer.SIZE) + second) * SplitMix.STEP) >>> shift);
  }
}
