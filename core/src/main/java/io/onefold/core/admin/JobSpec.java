package io.onefold.core.admin;

import io.onefold.core.codec.MessageId;
import io.onefold.core.codec.Since;
import io.onefold.core.codec.Tag;
import io.onefold.core.manifest.NodeId;

/**
 * Work across nodes that an operator can ask for, besides a run. Part of the stored format. Every
 * job must be safe to run again after it broke off.
 */
public sealed interface JobSpec {
  /** Whether the daemon's limit, pause and cancel apply to the job. */
  default boolean obeysDaemon() {
    return false;
  }

  /** Releases data whose grace period has passed, collects stray references, and compacts. */
  @Tag(0)
  @MessageId(752287)
  record Reclaim() implements JobSpec {}

  /** Verifies every block and reference, and repairs what it can. */
  @Tag(1)
  @MessageId(1705641)
  record Scrub() implements JobSpec {}

  /** Empties a node, so that it can leave. */
  @Tag(2)
  @MessageId(865294)
  record Drain(NodeId node) implements JobSpec {}

  /** Reconciles a restored catalog with what the nodes hold, then lets the nodes delete again. */
  @Tag(3)
  @MessageId(1981940)
  record AcceptRestore() implements JobSpec {}

  /** Raises the cluster's format, and brings every process's folders up to it. */
  @Since(2)
  @Tag(4)
  @MessageId(100)
  record Upgrade() implements JobSpec {}

  /** Writes those of a bucket's objects again that were written under another policy. */
  @Since(2)
  @Tag(20)
  @MessageId(283)
  record ApplyPolicy(String bucket) implements JobSpec {}

  /** Seals all data now, whatever its age, and converts what has an earlier code. */
  @Tag(8)
  @Since(2)
  @MessageId(248)
  record Seal() implements JobSpec {
    @Override
    public boolean obeysDaemon() {
      return true;
    }
  }

  /** Moves data from the fuller nodes to the emptier ones. */
  @Since(2)
  @Tag(5)
  @MessageId(223)
  record Rebalance() implements JobSpec {
    @Override
    public boolean obeysDaemon() {
      return true;
    }
  }
}
