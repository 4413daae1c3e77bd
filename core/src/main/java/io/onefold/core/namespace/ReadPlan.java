package io.onefold.core.namespace;

import io.onefold.core.codec.Since;
import io.onefold.core.lifecycle.Expiry;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.ManifestId;
import java.util.List;
import java.util.Optional;

/**
 * All that a reader needs, so that it can finish though the object is deleted meanwhile.
 *
 * @param versioned whether the bucket has ever had versioning enabled
 * @param slice absent for a delete marker, and when the object has no such range
 * @param expiry when a lifecycle rule expires the version, if it is the current object
 * @param access the bucket's, so that deciding on the read takes no second query
 */
public record ReadPlan(
    boolean versioned,
    ObjectVersion version,
    Optional<Slice> slice,
    @Since(2) Optional<Expiry> expiry,
    @Since(2) BucketAccess access) {
  /**
   * The bytes {@code from} to {@code to} of an object, the last excluded.
   *
   * @param checksum of just these bytes, if they are the whole object or a part
   * @param segments where the bytes are, in order
   * @param firstExtents the leading extents of the first segment
   */
  public record Slice(
      long from,
      long to,
      Optional<Checksum> checksum,
      List<Segment> segments,
      List<Extent> firstExtents) {
    public long length() {
      return to - from;
    }
  }

  /** The bytes {@code from} to {@code to} of a manifest, the last excluded. */
  public record Segment(ManifestId manifest, long from, long to) {}
}
