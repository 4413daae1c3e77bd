package io.onefold.loadgen.data;

import java.io.IOException;
import java.io.InputStream;

/** An object of a data set. */
public interface Item {
  String name();

  long size();

  /** Its bytes from an offset, which is a multiple of {@link Row#BLOCK_BYTES}. */
  InputStream open(long from) throws IOException;
}
