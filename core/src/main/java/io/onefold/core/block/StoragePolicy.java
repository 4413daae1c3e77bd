package io.onefold.core.block;

/** How a bucket stores new data. */
public record StoragePolicy(Chunking chunking, Compression compression, Sharing scope) {
  /** Whose data a bucket's data is deduplicated with. */
  public enum Sharing {
    CLUSTER,
    BUCKET
  }

  public static final StoragePolicy DEFAULT =
      new StoragePolicy(Chunking.CDC, Compression.ZSTD, Sharing.CLUSTER);
}
