package io.onefold.coordinator.lifecycle;

import io.onefold.coordinator.context.ClusterContext;
import io.onefold.core.catalog.LifecycleChange;
import io.onefold.core.catalog.LifecycleQuery;
import io.onefold.core.codec.Formats;
import io.onefold.core.topology.ClusterRecord;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Has the catalog reindex the buckets whose lifecycle rules have changed, and expire what is due.
 * The catalog decides what expires, so any number of workers may run, and any step may be repeated.
 * A failure is thrown as a {@code Refusal}. An idle pass costs one query.
 */
public record LifecycleWorker(ClusterContext context) {
  private static final Logger LOG = LoggerFactory.getLogger(LifecycleWorker.class);

  /** So that reindexing a large bucket does not hold up what is due. */
  private static final int REINDEX_STEPS_IN_A_PASS = 200;

  /** Makes one pass, and returns the number of versions and uploads that it expired. */
  public long runPass() {
    ClusterRecord cluster = context.directory().topology().cluster();
    if (cluster.format() == Formats.FIRST) {
      return 0;
    }
    long now = context.clock().millis();
    LifecycleQuery.PendingWork pending =
        context.catalog().query(new LifecycleQuery.CountPending(now, 1));
    if (pending.reindexing() > 0) {
      reindex();
    }
    return pending.due() > 0 && !cluster.deletesHeld() ? expire(now) : 0;
  }

  private void reindex() {
    Optional<String> bucket = Optional.of("");
    for (int step = 0; step < REINDEX_STEPS_IN_A_PASS && bucket.isPresent(); step++) {
      bucket = context.catalog().change(new LifecycleChange.Reindex(bucket.get()));
    }
  }

  /**
   * Each step goes on from the last, so that it need not seek past the entries that those deleted.
   */
  private long expire(long nowMillis) {
    long versions = 0;
    long uploads = 0;
    Optional<byte[]> from = Optional.of(new byte[0]);
    while (from.isPresent()) {
      LifecycleChange.Expired step =
          context.catalog().change(new LifecycleChange.Expire(nowMillis, from.get()));
      versions += step.versions();
      uploads += step.uploads();
      from = step.next();
    }
    if (versions + uploads > 0) {
      LOG.info("lifecycle rules expired {} versions and {} uploads", versions, uploads);
    }
    return versions + uploads;
  }
}
