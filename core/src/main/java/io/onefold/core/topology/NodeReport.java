package io.onefold.core.topology;

import io.onefold.core.codec.Since;
import io.onefold.core.manifest.NodeId;
import java.util.Optional;

/**
 * The usage and health that a node reports.
 *
 * @param full whether only the room to compact and delete is left
 * @param fault why the node rejects changes, or empty if it is healthy
 * @param notice what else an operator should know, as the end of a sentence about the node
 */
public record NodeReport(
    NodeId id,
    long extents,
    long storedBytes,
    long diskBytes,
    long capacityBytes,
    boolean full,
    Optional<String> fault,
    @Since(2) Optional<String> notice) {
  /** Moves fill no node past this share of its capacity. */
  private static final double MOVE_LIMIT = 0.9;

  public NodeReport(
      NodeId id,
      long extents,
      long storedBytes,
      long diskBytes,
      long capacityBytes,
      boolean full,
      Optional<String> fault) {
    this(id, extents, storedBytes, diskBytes, capacityBytes, full, fault, Optional.empty());
  }

  public long freeBytes() {
    return Math.max(0, capacityBytes - diskBytes);
  }

  /** How much moves may still add. */
  public long roomForMoves() {
    return full || fault.isPresent()
        ? 0
        : Math.max(0, (long) (MOVE_LIMIT * capacityBytes) - diskBytes);
  }
}
