package io.onefold.core.topology;

import io.onefold.core.codec.Formats;

/** Knows the nodes. Both calls are refused until the process has met the catalog. */
public interface NodeDirectory {
  /** What was seen a moment ago. Does not block. */
  Topology topology();

  /** Asks the catalog and every node now. */
  Topology refresh();

  /**
   * Refuses a message that the cluster's format does not allow, since its receiver may be too old.
   */
  default void requireFormatFor(Object message) {
    int needed = Formats.neededBy(message);
    if (needed > Formats.FIRST && needed > topology().cluster().format()) {
      Formats.requireAllowed(needed, refresh().cluster().format());
    }
  }
}
