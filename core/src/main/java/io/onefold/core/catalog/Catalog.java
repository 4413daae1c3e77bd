package io.onefold.core.catalog;

import io.onefold.core.codec.Formats;
import io.onefold.core.topology.ClusterRecord;

/**
 * The cluster's record of buckets, keys, manifests and nodes. Both calls block, are linearizable,
 * and throw a {@link io.onefold.core.rpc.Refusal} promptly when no quorum is reachable.
 */
public interface Catalog {
  /** Applies a change at most once, atomically, and returns when it is durable. */
  <R> R change(CatalogChange<R> change);

  <R> R query(CatalogQuery<R> query);

  /** The cluster's format, or the first if the cluster has not been created. */
  default int format() {
    return query(new ClusterQuery.State()).map(ClusterRecord::format).orElse(Formats.FIRST);
  }

  /**
   * Refuses unless the cluster has this format. For values that a change carries as opaque bytes.
   */
  default void requireFormat(int needed) {
    if (needed > Formats.FIRST) {
      Formats.requireAllowed(needed, format());
    }
  }
}
