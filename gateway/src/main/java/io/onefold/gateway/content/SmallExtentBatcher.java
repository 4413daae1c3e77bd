package io.onefold.gateway.content;

import io.onefold.core.concurrent.CallBatcher;
import io.onefold.core.concurrent.Waiter;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.Replica;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

/**
 * Gathers the small extents that uploads write at the same moment into placement batches.
 * Thread-safe. The sender's failures pass through.
 */
final class SmallExtentBatcher {
  static final int MAX_EXTENT_BYTES = 64 << 10;

  private static final int MAX_BATCH_EXTENTS = 32;

  /** The longest wait for the batch before. It is about the time of one on a slow disk. */
  private static final Duration MAX_WAIT = Duration.ofMillis(10);

  private final CallBatcher<PackedExtent, PlacementBatchSender.Replies> batches;

  SmallExtentBatcher(PlacementBatchSender sender, Waiter waiter) {
    batches =
        new CallBatcher<>(
            MAX_BATCH_EXTENTS, MAX_WAIT, SmallExtentBatcher::fits, sender::send, waiter);
  }

  /** Makes the first attempt to write an extent. Returns each node's replica or refusal. */
  Map<NodeId, CompletableFuture<Replica>> store(PackedExtent extent) {
    var outcome = batches.call(extent);
    return outcome.result().ofExtent(outcome.index());
  }

  /**
   * A node refuses a whole request if one name is behind the fence, so only uploads of one epoch
   * share a batch. A second copy of an extent is placed independently, as the savings forecast
   * assumes.
   */
  static boolean fits(List<PackedExtent> batch, PackedExtent next) {
    return batch.get(0).epoch().equals(next.epoch())
        && batch.stream().noneMatch(member -> member.fingerprint().equals(next.fingerprint()));
  }
}
