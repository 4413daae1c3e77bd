package io.onefold.core.block;

/** How blocks are compressed, where that pays. */
public enum Compression {
  ZSTD,
  NONE
}
