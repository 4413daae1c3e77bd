package io.onefold.coordinator.plan;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.manifest.NodeId;
import java.util.List;

/**
 * A plan to remove an extent from some nodes and store its bytes on others, whole or in pieces. A
 * node may stand for a stripe set; see {@link StripeSetPseudoNodes}.
 *
 * @param holders the nodes that hold the extent
 * @param vacated the holders that are to release it
 * @param references the number of references on the vacated nodes
 * @param bytesToSend the expected network traffic, before compression
 */
public record PlannedMove(
    Fingerprint extent,
    List<NodeId> holders,
    List<NodeId> vacated,
    long references,
    List<Piece> pieces,
    long bytesToSend) {
  /** A copy is left alone if freeing it would move more references than this. */
  public static final int MOST_REFERENCES = 1000;

  /** A range of the extent, and the nodes for all its replicas. */
  public record Piece(int offset, int length, List<NodeId> targets) {}
}
