package io.onefold.core.block;

import io.onefold.core.codec.Since;

/**
 * How a bucket stores new data.
 *
 * @param deltas whether runs may replace its extents with patches
 * @param inline whether gateways send an extent that they have seen lately as a reference
 */
public record StoragePolicy(
    Chunking chunking,
    Compression compression,
    Sharing scope,
    @Since(value = 2, byDefault = 1) boolean deltas,
    @Since(2) boolean inline) {
  /** Whose data a bucket's data is deduplicated with. */
  public enum Sharing {
    CLUSTER,
    BUCKET
  }

  public static final StoragePolicy DEFAULT =
      new StoragePolicy(Chunking.CDC, Compression.ZSTD, Sharing.CLUSTER, true, false);
}
