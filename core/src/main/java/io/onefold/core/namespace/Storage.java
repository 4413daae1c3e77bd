package io.onefold.core.namespace;

import io.onefold.core.block.Chunking;
import io.onefold.core.block.Compression;
import io.onefold.core.block.Scope;

/** How the bytes of one write are stored. */
public record Storage(Chunking chunking, Compression compression, Scope scope) {
  public Storage withoutDedup() {
    return new Storage(Chunking.NONE, compression, Scope.NONE);
  }
}
