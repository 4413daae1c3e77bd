package io.onefold.core.topology;

/** What the cluster expects of a node. Stored by position: add constants at the end. */
public enum NodeLifecycle {
  SERVING,
  /** Takes no new data, and its replicas move away. */
  DRAINING,
  DRAINED,
  /** An empty node took its place, so its replicas are rebuilt at once. */
  REPLACED,
  /** Replaced, and no longer named by any manifest. */
  FORGOTTEN
}
