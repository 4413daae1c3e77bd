package io.onefold.core.erasure;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.LongBuffer;
import java.util.Arrays;

/**
 * Multiplies fragments by a matrix over GF(256): the inner loop of encoding and decoding.
 * Thread-safe.
 *
 * <p>Java 17 has no byte shuffle for the usual table look-ups. So each output is built by Horner's
 * rule over the bits of its coefficients, from the highest: multiply the sum by x, then add the
 * inputs whose coefficient has that bit. Both steps work on the eight bytes of a long at once. The
 * JIT turns their loops into vector instructions only while they stay this plain, so run {@code
 * bench/run erasure} after any change.
 */
final class MatrixProduct {
  /** How many longs of each fragment are worked on at a time, so that they stay in the cache. */
  private static final int TILE_WORDS = 512;

  private static final long EACH_BYTE = 0x0101010101010101L;
  private static final long HIGH_BITS = EACH_BYTE << 7;
  private static final long REDUCTION = (GaloisField.POLYNOMIAL & 0xFF) * EACH_BYTE;

  private MatrixProduct() {}

  /** Overwrites each output with the sum of the inputs, weighted by its row of the matrix. */
  static void multiply(int[][] matrix, byte[][] inputs, byte[][] outputs) {
    LongBuffer[] sources = asWords(inputs);
    LongBuffer[] targets = asWords(outputs);
    int words = sources[0].capacity();
    long[] sum = new long[Math.min(words, TILE_WORDS)];
    long[][] tiles = new long[inputs.length][sum.length];
    for (int start = 0; start < words; start += TILE_WORDS) {
      int count = Math.min(TILE_WORDS, words - start);
      for (int input = 0; input < inputs.length; input++) {
        sources[input].get(start, tiles[input], 0, count);
      }
      for (int row = 0; row < outputs.length; row++) {
        weightedSum(matrix[row], tiles, sum);
        targets[row].put(start, sum, 0, count);
      }
    }
    for (int row = 0; row < outputs.length; row++) {
      for (int position = words * Long.BYTES; position < outputs[row].length; position++) {
        outputs[row][position] = weightedSumAt(matrix[row], inputs, position);
      }
    }
  }

  private static LongBuffer[] asWords(byte[][] fragments) {
    LongBuffer[] words = new LongBuffer[fragments.length];
    Arrays.setAll(
        words, i -> ByteBuffer.wrap(fragments[i]).order(ByteOrder.nativeOrder()).asLongBuffer());
    return words;
  }

  private static void weightedSum(int[] coefficients, long[][] tiles, long[] sum) {
    Arrays.fill(sum, 0);
    for (int bit = 0x80; bit != 0; bit >>= 1) {
      for (int input = 0; input < tiles.length; input++) {
        if ((coefficients[input] & bit) != 0) {
          add(tiles[input], sum);
        }
      }
      if (bit != 1) {
        multiplyByX(sum);
      }
    }
  }

  private static void add(long[] tile, long[] sum) {
    for (int i = 0; i < sum.length; i++) {
      sum[i] ^= tile[i];
    }
  }

  private static void multiplyByX(long[] sum) {
    for (int i = 0; i < sum.length; i++) {
      long high = sum[i] & HIGH_BITS;
      // The difference is 0x7F in each byte that overflows, and zero in the others.
      sum[i] = ((sum[i] ^ high) << 1) ^ ((high - (high >>> 7)) & REDUCTION);
    }
  }

  private static byte weightedSumAt(int[] coefficients, byte[][] inputs, int position) {
    int sum = 0;
    for (int input = 0; input < inputs.length; input++) {
      sum ^= GaloisField.multiply(coefficients[input], inputs[input][position] & 0xFF);
    }
    return (byte) sum;
  }
}
