package io.onefold.loadgen.dataset;

import java.io.IOException;
import java.io.InputStream;

/** An object of a data set. */
public interface DataSetObject {
  String name();

  long size();

  /** Opens the content at an offset, which is a multiple of {@link SyntheticObject#BLOCK_BYTES}. */
  InputStream open(long from) throws IOException;
}
