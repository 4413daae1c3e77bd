package io.onefold.systemtest.audit;

import io.onefold.core.block.SplitMix;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.SplittableRandom;

/**
 * Generates content with many duplicates: overlapping slices of one buffer, some slightly edited,
 * and some edited in every page, which only patches can share.
 */
public final class ContentPool {
  private static final int SHAPES = 24;
  private static final int LARGE_SHAPES = 6;
  private static final int SMALL_BYTES = 60_000;
  private static final int PAGE = 4096;

  /** Few, so that some content is a copy of what has been patched. */
  private static final int EDITIONS = 3;

  private final long seed;
  private final int largestBytes;
  private final byte[] text;

  public ContentPool(long seed, int largestBytes) {
    this.seed = seed;
    this.largestBytes = largestBytes;
    text = new byte[largestBytes + SMALL_BYTES];
    new SplittableRandom(seed).nextBytes(text);
    for (int at = 0; at < text.length; at++) {
      if (at / (8 * PAGE) % 3 == 0) {
        text[at] &= 0x0F; // So that some blocks are stored compressed.
      }
    }
  }

  /** The same number always gives the same bytes. */
  public byte[] get(long number) {
    SplittableRandom own = new SplittableRandom(SplitMix.mix(seed) + number);
    int shape = own.nextInt(SHAPES);
    SplittableRandom shared = new SplittableRandom(SplitMix.mix(seed + 1) + shape);
    int from = PAGE * shared.nextInt(SMALL_BYTES / PAGE);
    int length =
        shape == 0 ? 0 : 1 + shared.nextInt(shape <= LARGE_SHAPES ? largestBytes : SMALL_BYTES);
    byte[] content = Arrays.copyOfRange(text, from, from + length);
    if (length > Long.BYTES && own.nextInt(3) == 0) {
      ByteBuffer.wrap(content).putLong(own.nextInt(length - Long.BYTES), number);
    } else if (own.nextInt(3) == 0) {
      int edition = 1 + own.nextInt(EDITIONS);
      for (int at = edition; at < length; at += PAGE) {
        content[at] ^= 1;
      }
    }
    return content;
  }
}
