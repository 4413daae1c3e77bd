package io.onefold.oracle.namespace;

import io.onefold.core.catalog.BucketChange;
import io.onefold.core.catalog.BucketQuery;
import io.onefold.core.namespace.Bucket;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.oracle.accesskey.AccessKeyRules;
import io.onefold.oracle.bucket.BucketAccessRules;
import io.onefold.oracle.bucket.BucketQuota;
import io.onefold.oracle.bucket.BucketTableAndRules;
import io.onefold.oracle.object.ObjectLockSettingRules;
import io.onefold.oracle.object.ObjectReads;
import io.onefold.oracle.object.ObjectWrites;
import io.onefold.oracle.object.VersionTables;
import io.onefold.oracle.rules.CatalogRuleRegistry;
import io.onefold.oracle.rules.Transaction;
import io.onefold.oracle.upload.UploadRules;

/** Registers the rules for buckets, objects, uploads and access keys, and those that span them. */
public final class NamespaceRules {
  private NamespaceRules() {}

  public static void register(CatalogRuleRegistry rules) {
    BucketTableAndRules.register(rules);
    BucketAccessRules.register(rules);
    ObjectWrites.register(rules);
    ObjectReads.register(rules);
    UploadRules.register(rules);
    BucketQuota.register(rules);
    ObjectLockSettingRules.register(rules);
    LifecycleAndExpiryRules.register(rules);
    AccessKeyRules.register(rules);
    rules.onChange(BucketChange.Delete.class, (tx, delete) -> deleteBucket(tx, delete.bucket()));
    rules.onQuery(BucketQuery.Owners.class, ManifestUserSearch::step);
  }

  private static boolean deleteBucket(Transaction tx, String bucket) {
    Bucket settings = BucketTableAndRules.require(tx.entries(), bucket);
    if (VersionTables.anyIn(tx.entries(), bucket)) {
      throw new Refusal(
          RefusalReason.BUCKET_NOT_EMPTY,
          "the bucket still holds objects, versions or delete markers");
    }
    boolean empty = UploadRules.abortAllIn(tx, bucket);
    if (empty) {
      LifecycleAndExpiryRules.removeAll(tx, bucket);
      BucketAccessRules.remove(tx, settings);
      BucketTableAndRules.remove(tx, bucket);
    }
    return empty;
  }
}
