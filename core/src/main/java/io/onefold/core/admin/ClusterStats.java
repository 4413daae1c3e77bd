package io.onefold.core.admin;

import static java.util.Objects.requireNonNullElse;

import io.onefold.core.codec.Formats;
import io.onefold.core.manifest.NodeId;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The whole cluster's figures, exact when it is idle.
 *
 * @param logicalBytes what users stored
 * @param storedBytes the blocks that nodes hold for references, uncompressed, every replica counted
 * @param diskBytes the files in the nodes' folders
 * @param underReplicated the extents that lack a replica, a fragment or a zone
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
    List<BucketSpace> buckets,
    Protection protection) {

  /** A format 1 release leaves both formats, the buckets and the protection out of its JSON. */
  public ClusterStats {
    format = Math.max(format, Formats.FIRST);
    newestFormat = Math.max(newestFormat, Formats.FIRST);
    buckets = requireNonNullElse(buckets, List.of());
    protection = requireNonNullElse(protection, Protection.NONE);
  }

  /**
   * How far the data has the redundancy that is asked for.
   *
   * @param code such as {@code 4+2}, or {@code off}
   * @param unreadableExtents those with too few nodes up; not counted at format 1
   * @param repairExtents those that repair can move now
   * @param repairSeconds how long that will take at the latest repair's speed; absent if unknown
   */
  public record Protection(
      String code,
      long sealedExtents,
      long unreadableExtents,
      long repairExtents,
      @Nullable Long repairSeconds) {
    public static final Protection NONE = new Protection("off", 0, 0, 0, null);
  }

  /** One storage node. {@code address} is that of its process. */
  public record Node(
      NodeId id,
      String zone,
      String address,
      NodeAvailability state,
      long extents,
      long storedBytes,
      long diskBytes,
      long capacityBytes) {}
}
