package io.onefold.core.erasure;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A systematic Reed-Solomon code: k fragments of data get m of parity, and any k of them give the
 * data back. The parity is stored, so it may never change. It equals that of ISA-L's {@code
 * gf_gen_cauchy1_matrix} and {@code ec_encode_data}.
 *
 * <p>Thread-safe, and cheap to construct. It cannot tell a damaged fragment from a good one: the
 * caller leaves those out, and checks what is rebuilt. Fragments of the wrong number or length
 * cause an {@link IllegalArgumentException} before anything is written.
 */
public final class ReedSolomon {
  private final int dataFragments;
  private final int parityFragments;

  /** Creates the code for 2 to 16 fragments of data and 1 to 4 of parity. */
  public ReedSolomon(int dataFragments, int parityFragments) {
    if (dataFragments < 2 || dataFragments > 16 || parityFragments < 1 || parityFragments > 4) {
      throw new IllegalArgumentException(
          "a code has 2 to 16 data fragments and 1 to 4 of parity, not "
              + dataFragments
              + "+"
              + parityFragments);
    }
    this.dataFragments = dataFragments;
    this.parityFragments = parityFragments;
  }

  /** Fills the last m arrays from the first k. All have the same length, any length. */
  public void encode(byte[][] fragments) {
    check(fragments, dataFragments + parityFragments);
    int[][] matrix = new int[parityFragments][];
    Arrays.setAll(matrix, parity -> generatorRow(dataFragments + parity));
    MatrixProduct.multiply(
        matrix,
        Arrays.copyOf(fragments, dataFragments),
        Arrays.copyOfRange(fragments, dataFragments, fragments.length));
  }

  /**
   * Replaces each null among the first k with its rebuilt bytes. At least k of the k+m are
   * non-null. Missing parity stays null.
   */
  public void decode(byte[] @Nullable [] fragments) {
    check(fragments, dataFragments);
    int[] missing = IntStream.range(0, dataFragments).filter(i -> fragments[i] == null).toArray();
    if (missing.length == 0) {
      return;
    }
    int[][] equations = new int[dataFragments][];
    byte[][] inputs = new byte[dataFragments][];
    int parity = dataFragments;
    for (int i = 0; i < dataFragments; i++) {
      int source = i;
      while (fragments[source] == null) {
        source = parity++;
      }
      equations[i] = generatorRow(source);
      inputs[i] = fragments[source];
    }
    int[][] inverse = invert(equations);
    int[][] matrix = new int[missing.length][];
    Arrays.setAll(matrix, i -> inverse[missing[i]]);
    byte[][] rebuilt = new byte[missing.length][inputs[0].length];
    MatrixProduct.multiply(matrix, inputs, rebuilt);
    for (int i = 0; i < missing.length; i++) {
      fragments[missing[i]] = rebuilt[i];
    }
  }

  private void check(byte[] @Nullable [] fragments, int needed) {
    if (fragments.length != dataFragments + parityFragments) {
      throw new IllegalArgumentException(
          "expected " + (dataFragments + parityFragments) + " fragments, not " + fragments.length);
    }
    int present = 0;
    int length = 0;
    for (byte[] fragment : fragments) {
      if (fragment == null) {
        continue;
      }
      if (present > 0 && fragment.length != length) {
        throw new IllegalArgumentException(
            "fragments differ in length: " + length + " and " + fragment.length + " bytes");
      }
      length = fragment.length;
      present++;
    }
    if (present < needed) {
      throw new IllegalArgumentException(
          needed + " fragments are needed, but " + present + " are present");
    }
  }

  /** Returns the weight of each data fragment in a fragment: the identity above a Cauchy matrix. */
  private int[] generatorRow(int fragment) {
    int[] row = new int[dataFragments];
    if (fragment < dataFragments) {
      row[fragment] = 1;
    } else {
      Arrays.setAll(row, column -> GaloisField.inverse(fragment ^ column));
    }
    return row;
  }

  /**
   * Inverts by Gauss-Jordan elimination, in place. Each row is the identity's or a distinct Cauchy
   * row, and every square part of a Cauchy matrix is invertible, so no pivot is zero.
   */
  private static int[][] invert(int[][] matrix) {
    for (int pivot = 0; pivot < matrix.length; pivot++) {
      int[] pivotRow = matrix[pivot];
      int scale = GaloisField.inverse(pivotRow[pivot]);
      pivotRow[pivot] = 1;
      Arrays.setAll(pivotRow, column -> GaloisField.multiply(pivotRow[column], scale));
      for (int other = 0; other < matrix.length; other++) {
        int[] row = matrix[other];
        int factor = row[pivot];
        if (other != pivot && factor != 0) {
          row[pivot] = 0;
          Arrays.setAll(
              row, column -> row[column] ^ GaloisField.multiply(pivotRow[column], factor));
        }
      }
    }
    return matrix;
  }
}
