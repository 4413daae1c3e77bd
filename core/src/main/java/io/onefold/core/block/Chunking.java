package io.onefold.core.block;

/** How a stream is cut into blocks and extents. */
public enum Chunking {
  /** Blocks cut by content, 4 to 64 KiB. */
  CDC,
  /** Blocks of 4 KiB. */
  FIXED,
  /** One block, and one extent, for each MiB. */
  WHOLE,
  /** Not fingerprinted, so never deduplicated. */
  NONE
}
