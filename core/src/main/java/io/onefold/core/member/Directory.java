package io.onefold.core.member;

/** Knows the nodes. Both calls are refused until the process has met the catalog. */
public interface Directory {
  /** What was seen a moment ago. Does not block. */
  Topology topology();

  /** Asks the catalog and every node now. */
  Topology refresh();
}
