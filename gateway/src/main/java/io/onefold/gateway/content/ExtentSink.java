package io.onefold.gateway.content;

import io.onefold.core.block.Compression;
import io.onefold.core.block.DedupScope;
import io.onefold.core.manifest.EpochLease;
import io.onefold.core.manifest.Extent;
import java.util.List;

/** Where an upload puts its extents. Thread-safe. Failures are thrown as {@code Refusal}. */
interface ExtentSink {
  /**
   * Writes consecutive extents of one upload, which may share their nodes. Returns once each is
   * durable on all its replicas, and keeps none of their blocks.
   */
  List<Extent> write(
      EpochLease lease, List<ChunkedExtent> extents, Compression compression, DedupScope scope);

  /** Whether the extents of one call share their requests, so that gathering them saves work. */
  boolean sendsBatches();
}
