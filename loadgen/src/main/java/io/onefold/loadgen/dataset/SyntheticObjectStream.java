package io.onefold.loadgen.dataset;

import io.onefold.core.block.SplitMix;
import java.io.InputStream;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/**
 * The content of a {@link SyntheticObject}: pseudorandom bytes, seeded by each block's value. Not
 * thread-safe.
 */
final class SyntheticObjectStream extends InputStream {
  private static final VarHandle WORDS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

  private final SyntheticObject object;
  private long position;

  SyntheticObjectStream(SyntheticObject object, long from) {
    this.object = object;
    this.position = from;
  }

  @Override
  public int read() {
    byte[] one = new byte[1];
    return read(one, 0, 1) < 0 ? -1 : one[0] & 0xFF;
  }

  @Override
  public int read(byte[] into, int offset, int length) {
    if (length > 0 && position >= object.size()) {
      return -1;
    }
    int count = (int) Math.min(length, object.size() - position);
    for (int done = 0; done < count; ) {
      int within = (int) (position % SyntheticObject.BLOCK_BYTES);
      int step = Math.min(count - done, SyntheticObject.BLOCK_BYTES - within);
      long seed =
          SplitMix.mix(object.blocks().applyAsLong((int) (position / SyntheticObject.BLOCK_BYTES)));
      fill(seed, within, into, offset + done, step);
      done += step;
      position += step;
    }
    return count;
  }

  private static void fill(long seed, int from, byte[] into, int offset, int count) {
    int at = 0;
    for (; at < count && (from + at) % Long.BYTES != 0; at++) {
      into[offset + at] = byteAt(seed, from + at);
    }
    for (; at + Long.BYTES <= count; at += Long.BYTES) {
      WORDS.set(into, offset + at, wordAt(seed, from + at));
    }
    for (; at < count; at++) {
      into[offset + at] = byteAt(seed, from + at);
    }
  }

  private static long wordAt(long seed, int at) {
    return SplitMix.mix(seed + ((at >>> 3) + 1) * SplitMix.STEP);
  }

  private static byte byteAt(long seed, int at) {
    return (byte) (wordAt(seed, at) >>> (Byte.SIZE * (at % Long.BYTES)));
  }
}
