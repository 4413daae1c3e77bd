package io.onefold.coordinator.plan;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.manifest.NodeId;
import java.util.List;

/**
 * Takes an extent off some nodes, and puts its bytes on others, whole or in pieces.
 *
 * @param holders the nodes that have it
 * @param vacated those of them that are to give it up
 * @param references how many those hold
 * @param bytesToSend what the plan expects to cross the network, before compression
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
