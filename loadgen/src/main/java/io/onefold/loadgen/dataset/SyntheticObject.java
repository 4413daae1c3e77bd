package io.onefold.loadgen.dataset;

import java.io.InputStream;
import java.util.function.IntToLongFunction;

/**
 * An object defined only by its block values. Equal values give equal pseudorandom bytes.
 *
 * @param blocks for each block's number, a value that only equal blocks share
 */
public record SyntheticObject(String name, long size, IntToLongFunction blocks)
    implements DataSetObject {
  public static final int BLOCK_BYTES = 4096;

  public static long blocksIn(long size) {
    return (size + BLOCK_BYTES - 1) / BLOCK_BYTES;
  }

  @Override
  public InputStream open(long from) {
    return new SyntheticObjectStream(this, from);
  }
}
