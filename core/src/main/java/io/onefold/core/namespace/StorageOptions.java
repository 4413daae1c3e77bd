package io.onefold.core.namespace;

import io.onefold.core.block.Chunking;
import io.onefold.core.block.Compression;
import io.onefold.core.block.DedupScope;
import io.onefold.core.codec.Since;

/** How the bytes of one write are stored. */
public record StorageOptions(
    Chunking chunking,
    Compression compression,
    DedupScope scope,
    @Since(value = 2, byDefault = 1) boolean deltas) {
  /** Options that allow patches. */
  public StorageOptions(Chunking chunking, Compression compression, DedupScope scope) {
    this(chunking, compression, scope, true);
  }

  public StorageOptions withoutDedup() {
    return new StorageOptions(Chunking.NONE, compression, DedupScope.NONE);
  }
}
