package io.onefold.core.namespace;

import io.onefold.core.block.Chunking;
import io.onefold.core.block.Compression;
import io.onefold.core.block.DedupScope;

/** How the bytes of one write are stored. */
public record StorageOptions(Chunking chunking, Compression compression, DedupScope scope) {
  public StorageOptions withoutDedup() {
    return new StorageOptions(Chunking.NONE, compression, DedupScope.NONE);
  }
}
