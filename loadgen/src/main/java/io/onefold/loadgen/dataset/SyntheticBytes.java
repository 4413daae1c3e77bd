package io.onefold.loadgen.dataset;

import io.onefold.core.block.SplitMix;
import java.io.InputStream;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/** The bytes of a row: for each block, the output of a generator that the block seeds. */
final class SyntheticBytes extends InputStream {
  private static final VarHandle WORDS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

  private final SyntheticObject row;
  private long position;

  SyntheticBytes(SyntheticObject row, long from) {
    this.row = row;
    this.position = from;
  }

  @Override
  public int read() {
    byte[] one = new byte[1];
    return read(one, 0, 1) < 0 ? -1 : one[0] & 0xFF;
  }

  @Override
  public int read(byte[] into, int offset, int length) {
    if (length > 0 && position >= row.size()) {
      return -1;
    }
    int count = (int) Math.min(length, row.size() - position);
    for (int done = 0; done < count; ) {
      int within = (int) (position % SyntheticObject.BLOCK_BYTES);
      int step = Math.min(count - done, SyntheticObject.BLOCK_BYTES - within);
      long seed =
          SplitMix.mix(row.blocks().applyAsLong((int) (position / SyntheticObject.BLOCK_BYTES)));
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
