package io.onefold.core.block;

/** How blocks are compressed, if that saves enough space. */
public enum Compression {
  ZSTD,
  NONE
}
