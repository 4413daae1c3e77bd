package io.onefold.gateway.content;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.PackedBlocks;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.manifest.EpochLease;
import io.onefold.core.manifest.ExtentPosition;

/** An extent of an upload that is ready to be sent, and the lease that names its references. */
record PackedExtent(
    EpochLease lease,
    ExtentPosition position,
    int length,
    Fingerprint fingerprint,
    PackedBlocks blocks) {
  Epoch epoch() {
    return position.manifest().name().epoch();
  }
}
