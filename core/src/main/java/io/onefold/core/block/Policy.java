package io.onefold.core.block;

/** How a bucket stores new data. */
public record Policy(Chunking chunking, Compression compression, Sharing scope) {
  /** Whose data a bucket's data is deduplicated with. */
  public enum Sharing {
    CLUSTER,
    BUCKET
  }

  public static final Policy DEFAULT = new Policy(Chunking.CDC, Compression.ZSTD, Sharing.CLUSTER);
}
