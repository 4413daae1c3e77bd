package io.onefold.core.admin;

import io.onefold.core.codec.MessageId;
import io.onefold.core.codec.Since;

/** A way to find duplicates on different nodes. A run uses its hints in this order. */
@MessageId(792484)
public enum DedupHintKind {
  /** Nodes report the extents that they hold more than once; all nodes are asked for those. */
  REFCOUNT,
  /** Prefixes of all fingerprints are merged, which finds every identical extent. */
  SWEEP,
  /** Each extent's smallest block fingerprints are merged, which finds extents that overlap. */
  SIMILARITY,
  /**
   * Features that survive small edits find an extent's relatives, and it is replaced with a patch
   * against them.
   */
  @Since(2)
  RESEMBLANCE
}
