package io.onefold.oracle.namespace;

import io.onefold.core.catalog.LifecycleChange;
import io.onefold.core.catalog.LifecycleQuery;
import io.onefold.core.kv.TableKey;
import io.onefold.core.lifecycle.Expiry;
import io.onefold.core.lifecycle.LifecycleRule;
import io.onefold.core.namespace.Bucket;
import io.onefold.core.namespace.UploadId;
import io.onefold.core.rpc.Done;
import io.onefold.oracle.bucket.BucketTableAndRules;
import io.onefold.oracle.lifecycle.ExpiryIndex;
import io.onefold.oracle.lifecycle.LifecycleTable;
import io.onefold.oracle.object.ObjectWrites;
import io.onefold.oracle.object.VersionExpiryIndexer;
import io.onefold.oracle.object.VersionTables;
import io.onefold.oracle.rules.CatalogRuleRegistry;
import io.onefold.oracle.rules.Transaction;
import io.onefold.oracle.session.ClusterRecordTable;
import io.onefold.oracle.upload.UploadRules;
import io.onefold.oracle.upload.UploadTables;
import java.util.List;
import java.util.Optional;

/**
 * The catalog's rules that set a bucket's lifecycle rules, and that expire what is due. Expiry
 * reads only the due part of the {@link ExpiryIndex}, and checks each entry against the present
 * rules and locks.
 */
final class LifecycleAndExpiryRules {
  private static final int ENTRIES_IN_A_STEP = 250;

  private LifecycleAndExpiryRules() {}

  static void register(CatalogRuleRegistry rules) {
    rules.onChange(LifecycleChange.SetRules.class, LifecycleAndExpiryRules::set);
    rules.onChange(LifecycleChange.Reindex.class, LifecycleReindexer::step);
    rules.onChange(LifecycleChange.Expire.class, LifecycleAndExpiryRules::expire);
    rules.onQuery(
        LifecycleQuery.GetRules.class,
        (view, get) ->
            LifecycleTable.all(view, BucketTableAndRules.require(view, get.bucket()).name()));
    rules.onQuery(
        LifecycleQuery.CountPending.class,
        (view, count) ->
            new LifecycleQuery.PendingWork(
                ExpiryIndex.countDue(view, count.nowMillis(), count.limit()),
                LifecycleReindexer.countPending(view, count.limit())));
  }

  /**
   * Deletes the rules of a bucket that has no versions and no uploads, and so nothing in the index.
   */
  static void removeAll(Transaction tx, String bucket) {
    LifecycleTable.replace(tx.entries(), bucket, List.of());
    LifecycleReindexer.cancel(tx, bucket);
  }

  /** Tools set the same rules again and again, which must not restart the reindexing. */
  private static Done set(Transaction tx, LifecycleChange.SetRules set) {
    Bucket bucket = BucketTableAndRules.require(tx.entries(), set.bucket());
    if (!LifecycleTable.all(tx.entries(), bucket.name()).equals(set.rules())) {
      LifecycleTable.replace(tx.entries(), bucket.name(), set.rules());
      if (bucket.hasLifecycle() || set.rules().stream().anyMatch(LifecycleRule::enabled)) {
        LifecycleReindexer.restart(tx, bucket);
      }
    }
    return Done.DONE;
  }

  private static LifecycleChange.Expired expire(Transaction tx, LifecycleChange.Expire step) {
    ClusterRecordTable.requireDeletesAllowed(
        tx.entries(), ClusterRecordTable.state(tx.entries()).epoch().incarnation());
    long now = Math.min(step.nowMillis(), tx.nowMillis());
    List<ExpiryIndex.DueEntry> due =
        ExpiryIndex.due(tx.entries(), now, TableKey.of(step.from()), ENTRIES_IN_A_STEP + 1);
    int versions = 0;
    int uploads = 0;
    int next = 0;
    for (int work = 0;
        next < Math.min(due.size(), ENTRIES_IN_A_STEP) && work < ObjectWrites.MANIFESTS_IN_A_STEP;
        next++) {
      ExpiryIndex.DueEntry entry = due.get(next);
      Bucket bucket = BucketTableAndRules.require(tx.entries(), entry.name().bucket());
      boolean isUpload = entry.kind() == ExpiryIndex.Kind.UPLOAD;
      Optional<Integer> released =
          isUpload ? abortIfDue(tx, bucket, entry, now) : expireIfDue(tx, bucket, entry, now);
      if (released.isPresent() && isUpload) {
        uploads++;
      } else if (released.isPresent()) {
        versions++;
      }
      work += released.orElse(0) + LifecycleTable.workPerKey(tx.entries(), bucket);
    }
    return new LifecycleChange.Expired(
        versions,
        uploads,
        next < due.size() ? Optional.of(due.get(next).row().bytes()) : Optional.empty());
  }

  /**
   * Returns the number of manifests released. Empty if the version has gone, or is not due after
   * all.
   */
  private static Optional<Integer> expireIfDue(
      Transaction tx, Bucket bucket, ExpiryIndex.DueEntry entry, long nowMillis) {
    return VersionTables.withSequence(tx.entries(), entry.name(), entry.serial())
        .filter(
            version ->
                isDue(
                    new VersionExpiryIndexer(tx.entries(), bucket, entry.name()).refresh(version),
                    nowMillis))
        .map(version -> ObjectWrites.expire(tx, bucket, entry.name(), version));
  }

  private static Optional<Integer> abortIfDue(
      Transaction tx, Bucket bucket, ExpiryIndex.DueEntry entry, long nowMillis) {
    return UploadTables.find(tx.entries(), entry.name(), new UploadId(entry.serial()))
        .filter(
            upload ->
                isDue(
                    UploadTables.refreshExpiry(tx.entries(), bucket, entry.name(), upload),
                    nowMillis))
        .map(upload -> UploadRules.abort(tx, entry.name(), upload));
  }

  private static boolean isDue(Optional<Expiry> expiry, long nowMillis) {
    return expiry.isPresent() && expiry.get().dueMillis() <= nowMillis;
  }
}
