package io.onefold.core.admin;

import io.onefold.core.manifest.NodeId;
import java.util.List;

/**
 * The whole cluster's figures, exact when it is idle.
 *
 * @param logicalBytes what users stored
 * @param storedBytes the blocks that nodes hold for references, uncompressed, every replica counted
 * @param diskBytes the files in the nodes' folders
 * @param underReplicated the extents with a replica on a node that is down
 * @param warnings what needs an operator, a line each
 */
public record Stats(
    long objects,
    long logicalBytes,
    long storedBytes,
    long diskBytes,
    int replicas,
    long underReplicated,
    List<Node> nodes,
    List<String> warnings) {
  /** One storage node. {@code address} is that of its process. */
  public record Node(
      NodeId id,
      String zone,
      String address,
      NodeState state,
      long extents,
      long storedBytes,
      long diskBytes,
      long capacityBytes) {}
}
