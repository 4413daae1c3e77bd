package io.onefold.core.admin;

/** What a storage node is doing. */
public enum NodeAvailability {
  UP,
  /** Nearly full: it serves reads and deletes, and is left out of placement. */
  FULL,
  DRAINING,
  /** Empty, and free to leave. */
  DRAINED,
  DOWN
}
