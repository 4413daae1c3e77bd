package io.onefold.oracle.bucket;

import io.onefold.core.catalog.BucketChange;
import io.onefold.core.kv.KeyValueView;
import io.onefold.core.namespace.Bucket;
import io.onefold.core.namespace.BucketUsage;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.oracle.rules.CatalogRuleRegistry;
import io.onefold.oracle.rules.Transaction;

/**
 * Enforces a bucket's quota on its versions and the parts of its unfinished uploads. A change that
 * adds no bytes always passes, so that a bucket above its quota can still be tidied.
 */
public final class BucketQuota {
  private BucketQuota() {}

  public static void register(CatalogRuleRegistry rules) {
    rules.onChange(BucketChange.SetQuota.class, BucketQuota::set);
  }

  /** Refuses unless the bucket may grow by {@code bytes}. Reads nothing if it has no quota. */
  public static void requireRoom(KeyValueView view, Bucket bucket, long bytes) {
    if (bucket.quotaBytes() == 0 || bytes <= 0) {
      return;
    }
    long used = BucketTableAndRules.usage(view, bucket).totalBytes();
    if (bytes > bucket.quotaBytes() - used) {
      throw new Refusal(
          RefusalReason.QUOTA_EXCEEDED,
          "the write would take the bucket past its quota of "
              + bucket.quotaBytes()
              + " bytes; old versions and unfinished uploads count too");
    }
  }

  private static BucketUsage set(Transaction tx, BucketChange.SetQuota set) {
    if (set.bytes() < 0) {
      throw new Refusal(RefusalReason.INVALID, "a quota cannot be negative");
    }
    Bucket bucket = BucketTableAndRules.require(tx.entries(), set.bucket()).withQuota(set.bytes());
    BucketTableAndRules.store(tx, bucket);
    return new BucketUsage(bucket, BucketTableAndRules.usage(tx.entries(), bucket));
  }
}
