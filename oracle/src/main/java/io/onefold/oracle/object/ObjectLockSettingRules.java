package io.onefold.oracle.object;

import io.onefold.core.catalog.BucketChange;
import io.onefold.core.catalog.ObjectChange;
import io.onefold.core.namespace.Bucket;
import io.onefold.core.namespace.ObjectLock;
import io.onefold.core.namespace.ObjectLockSettings;
import io.onefold.core.namespace.ObjectMetadata;
import io.onefold.core.namespace.ObjectName;
import io.onefold.core.namespace.Retention;
import io.onefold.core.namespace.VersionId;
import io.onefold.core.rpc.Done;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.oracle.bucket.BucketTableAndRules;
import io.onefold.oracle.rules.CatalogRuleRegistry;
import io.onefold.oracle.rules.Transaction;
import java.time.Instant;
import java.util.Optional;
import java.util.function.UnaryOperator;

/**
 * The rules that turn object lock on, and that set retentions and legal holds. {@link ObjectWrites}
 * refuses to remove a version that they protect. All times are compared with the catalog's clock.
 */
public final class ObjectLockSettingRules {
  private ObjectLockSettingRules() {}

  public static void register(CatalogRuleRegistry rules) {
    rules.onChange(BucketChange.SetObjectLock.class, ObjectLockSettingRules::configure);
    rules.onChange(ObjectChange.SetRetention.class, ObjectLockSettingRules::setRetention);
    rules.onChange(
        ObjectChange.SetLegalHold.class,
        (tx, set) -> edit(tx, set.name(), set.version(), lock -> lock.withLegalHold(set.on())));
  }

  /** Refuses a lock that a request may not give to a new version or upload. */
  public static void requireValid(Transaction tx, Bucket bucket, ObjectLock lock) {
    if (!lock.equals(ObjectLock.NONE)) {
      requireEnabled(bucket);
      lock.retention().ifPresent(retention -> requireFuture(tx, retention));
    }
  }

  /** Adds the bucket's default retention to the metadata of a new version that has none. */
  static ObjectMetadata withDefault(Transaction tx, Bucket bucket, ObjectMetadata metadata) {
    return bucket
        .objectLock()
        .flatMap(ObjectLockSettings::defaultRetention)
        .filter(
            any ->
                metadata
                    .lock()
                    .retention()
                    .filter(given -> given.binds(tx.nowMillis(), false))
                    .isEmpty())
        .map(
            byDefault ->
                metadata.with(
                    metadata
                        .lock()
                        .withRetention(Optional.of(byDefault.startingAt(tx.nowMillis())))))
        .orElse(metadata);
  }

  private static Done configure(Transaction tx, BucketChange.SetObjectLock set) {
    Bucket bucket = BucketTableAndRules.require(tx.entries(), set.bucket());
    if (bucket.versioning() != Bucket.Versioning.ENABLED) {
      throw new Refusal(
          RefusalReason.INVALID_BUCKET_STATE, "object lock needs versioning; enable that first");
    }
    return BucketTableAndRules.store(tx, bucket.with(set.configuration()));
  }

  private static ObjectChange.Stored setRetention(Transaction tx, ObjectChange.SetRetention set) {
    return edit(
        tx,
        set.name(),
        set.version(),
        lock -> {
          set.retention().ifPresent(retention -> requireFuture(tx, retention));
          lock.retention()
              .filter(old -> old.binds(tx.nowMillis(), set.bypassGovernance()))
              .ifPresent(old -> requireExtended(old, set.retention()));
          return lock.withRetention(set.retention());
        });
  }

  private static void requireExtended(Retention old, Optional<Retention> changed) {
    if (changed.isEmpty() || !changed.get().isExtensionOf(old)) {
      throw new Refusal(
          RefusalReason.LOCKED,
          "the version has a "
              + old.mode()
              + " retention until "
              + Instant.ofEpochMilli(old.untilMillis())
              + ", which can only be extended"
              + (old.mode() == Retention.Mode.GOVERNANCE ? " unless it is bypassed" : ""));
    }
  }

  private static ObjectChange.Stored edit(
      Transaction tx,
      ObjectName name,
      Optional<VersionId> version,
      UnaryOperator<ObjectLock> change) {
    requireEnabled(BucketTableAndRules.require(tx.entries(), name.bucket()));
    return ObjectWrites.editMetadata(
        tx, name, version, metadata -> metadata.with(change.apply(metadata.lock())));
  }

  private static void requireEnabled(Bucket bucket) {
    if (bucket.objectLock().isEmpty()) {
      throw new Refusal(RefusalReason.INVALID, "the bucket does not have object lock");
    }
  }

  private static void requireFuture(Transaction tx, Retention retention) {
    if (retention.untilMillis() <= tx.nowMillis()) {
      throw new Refusal(
          RefusalReason.RETENTION_IN_THE_PAST,
          "the retain-until date must be in the future; it is now "
              + Instant.ofEpochMilli(tx.nowMillis()));
    }
  }
}
