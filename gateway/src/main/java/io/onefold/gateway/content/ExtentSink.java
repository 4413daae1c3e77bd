package io.onefold.gateway.content;

import io.onefold.core.block.Block;
import io.onefold.core.block.Compression;
import io.onefold.core.block.DedupScope;
import io.onefold.core.manifest.EpochLease;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.ExtentPosition;
import java.util.List;

/** Where an upload puts its extents. Thread-safe. Failures are thrown as {@code Refusal}. */
interface ExtentSink {
  /** Returns once the extent is durable on all its replicas. */
  Extent write(
      EpochLease lease,
      ExtentPosition position,
      List<Block> blocks,
      Compression compression,
      DedupScope scope);
}
