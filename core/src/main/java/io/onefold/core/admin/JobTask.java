package io.onefold.core.admin;

import io.onefold.core.codec.MessageId;
import io.onefold.core.codec.Since;
import io.onefold.core.manifest.NodeId;

/** Work across nodes that an operator can ask for, besides a run. */
public sealed interface JobTask {
  /** Releases data whose grace period has passed, collects stray references, and compacts. */
  @MessageId(752287)
  record Reclaim() implements JobTask {}

  /** Verifies every block and reference, and repairs what it can. */
  @MessageId(1705641)
  record Scrub() implements JobTask {}

  /** Empties a node, so that it can leave. */
  @MessageId(865294)
  record Drain(NodeId node) implements JobTask {}

  /** Reconciles a restored catalog with what the nodes hold, then lets the nodes delete again. */
  @MessageId(1981940)
  record AcceptRestore() implements JobTask {}

  /** Raises the cluster's format, and brings every process's folders up to it. */
  @Since(2)
  @MessageId(100)
  record Upgrade() implements JobTask {}
}
