package io.onefold.core.manifest;

import io.onefold.core.block.Fingerprint;
import java.util.List;

/** An entry of a manifest: a run of blocks, and where its copies are. */
public record Extent(long offset, int length, Fingerprint fingerprint, List<Replica> replicas) {
  public static final int MAX_BYTES = 2 << 20;

  public long end() {
    return offset + length;
  }

  public List<NodeId> nodes() {
    return replicas.stream().map(Replica::node).toList();
  }
}
