package io.onefold.core.catalog;

/**
 * The cluster's record of buckets, keys, manifests and nodes. Both calls block, are linearizable,
 * and throw a {@link io.onefold.core.call.Refusal} promptly when no majority is in reach.
 */
public interface Catalog {
  /** Applies a change at most once, whole or not at all, and returns when it is durable. */
  <R> R change(Change<R> change);

  <R> R query(Query<R> query);
}
