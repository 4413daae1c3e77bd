package io.onefold.core.admin;

import static java.util.Objects.requireNonNullElse;

import io.onefold.core.codec.Formats;
import io.onefold.core.manifest.NodeId;
import java.util.List;

/**
 * The whole cluster's figures, exact when it is idle.
 *
 * @param logicalBytes what users stored
 * @param storedBytes the blocks that nodes hold for references, uncompressed, every replica counted
 * @param diskBytes the files in the nodes' folders
 * @param underReplicated the extents with a replica on a node that is down
 * @param format the cluster's format
 * @param newestFormat the newest format that the answering process knows
 * @param warnings what needs an operator, a line each
 */
public record ClusterStats(
    long objects,
    long logicalBytes,
    long storedBytes,
    long diskBytes,
    int replicas,
    long underReplicated,
    int format,
    int newestFormat,
    List<Node> nodes,
    List<String> warnings,
    List<BucketSpace> buckets) {

  /** A format 1 release leaves both formats and the buckets out of its JSON. */
  public ClusterStats {
    format = Math.max(format, Formats.FIRST);
    newestFormat = Math.max(newestFormat, Formats.FIRST);
    buckets = requireNonNullElse(buckets, List.of());
  }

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
