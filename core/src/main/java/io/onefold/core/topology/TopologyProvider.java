package io.onefold.core.topology;

import io.onefold.core.codec.Formats;

/**
 * Provides the cluster's topology to any thread. Calls are refused until the process has reached
 * the catalog.
 */
public interface TopologyProvider {
  /** Returns the cached topology, which may be slightly stale. Does not block. */
  Topology topology();

  /** Asks the catalog and every node now. */
  Topology refresh();

  /** A format that the cluster is known to have reached. Never refuses. */
  default int knownFormat() {
    return Formats.FIRST;
  }

  /**
   * Refuses a message that the cluster's format does not allow, since its receiver may be too old.
   */
  default void requireFormatFor(Object message) {
    int needed = Formats.neededUnlessNewest(knownFormat(), () -> Formats.neededBy(message));
    if (needed > Formats.FIRST && needed > topology().cluster().format()) {
      Formats.requireAllowed(needed, refresh().cluster().format());
    }
  }
}
