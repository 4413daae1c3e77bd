package io.onefold.core.admin;

import io.onefold.core.codec.MessageId;
import io.onefold.core.codec.Since;
import io.onefold.core.codec.Tag;
import java.util.List;
import java.util.Objects;

/** What a job has done. Part of the stored format. */
public sealed interface JobResult {
  /**
   * The result of a reclaim: references released, strays collected, and the decrease in bytes on
   * disk.
   */
  @Tag(0)
  @MessageId(1591487)
  record Reclaimed(long released, long strays, long diskBytesFreed) implements JobResult {}

  /**
   * The result of a scrub.
   *
   * @param lostObjects the objects with bytes that no node has, as {@code bucket/key}; at most
   *     1,000
   * @param repairedCounts the wrong counts and derived rows that it repaired, on nodes and in the
   *     catalog
   * @param failedNodes the nodes that were down or failed, and so were not checked in full
   */
  @Tag(1)
  @MessageId(1788931)
  record Scrubbed(
      long blocks,
      long damaged,
      long repaired,
      List<String> lostObjects,
      @Since(2) long repairedCounts,
      @Since(2) List<NodeFailure> failedNodes)
      implements JobResult {
    public Scrubbed {
      // The JSON of an older release lacks the field.
      failedNodes = Objects.requireNonNullElse(failedNodes, List.of());
    }
  }

  /** The result of a drain. */
  @Tag(2)
  @MessageId(1868470)
  record Drained(long extentsMoved, long bytesSent) implements JobResult {}

  /**
   * The result of accepting a restore: the extents that were found where later runs had moved them.
   */
  @Tag(3)
  @MessageId(1343340)
  record Accepted(long extentsRelinked, List<String> lostObjects) implements JobResult {}

  /** The result of an upgrade: the format that the cluster now has. */
  @Since(2)
  @Tag(4)
  @MessageId(101)
  record Upgraded(int format) implements JobResult {}

  /** The result of applying a policy: the versions that were written again, and their size. */
  @Since(2)
  @Tag(20)
  @MessageId(284)
  record PolicyApplied(long objectsRewritten, long bytesRewritten) implements JobResult {}

  /** The result of a seal: the extents that it sealed, and the bytes of fragments sent for them. */
  @Tag(8)
  @Since(2)
  @MessageId(249)
  record Sealed(long extentsSealed, long bytesSent) implements JobResult {}

  /**
   * The result of a rebalance.
   *
   * @param bytesMoved the stored bytes that the fuller nodes gave up
   * @param bytesDuplicated at most how much the stored bytes grew, because extents that share
   *     blocks were parted
   * @param imbalancePercent how far the node that is farthest from its share is from it
   * @param level whether that is within the tolerance
   * @param failedNodes the nodes that were down or failed at the end, and so may not be level
   */
  @Since(2)
  @Tag(5)
  @MessageId(224)
  record Rebalanced(
      long extentsMoved,
      long bytesSent,
      long bytesMoved,
      long bytesDuplicated,
      long imbalancePercent,
      boolean level,
      List<NodeFailure> failedNodes)
      implements JobResult {}
}
