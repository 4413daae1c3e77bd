package io.onefold.core.catalog;

import io.onefold.core.codec.Since;
import io.onefold.core.codec.Tag;
import io.onefold.core.lifecycle.LifecycleRule;
import java.util.List;

/** Reads of lifecycle rules and of their pending work. */
public sealed interface LifecycleQuery<R> extends CatalogQuery<R> {
  /**
   * The work that waits.
   *
   * @param due versions and uploads whose time has come
   * @param reindexing buckets whose rules have changed, and whose index is not yet complete
   */
  @Since(2)
  record PendingWork(int due, int reindexing) {}

  /** A bucket's rules in the order in which they were set. */
  @Tag(90)
  @Since(2)
  record GetRules(String bucket) implements LifecycleQuery<List<LifecycleRule>> {}

  /** Counts up to {@code limit} of each kind of work. */
  @Tag(91)
  @Since(2)
  record CountPending(long nowMillis, int limit) implements LifecycleQuery<PendingWork> {}
}
