package io.onefold.oracle.namespace;

import io.onefold.core.call.Reason;
import io.onefold.core.call.Refusal;
import io.onefold.core.catalog.BucketChange;
import io.onefold.core.catalog.NamespaceQuery;
import io.onefold.oracle.bucket.Buckets;
import io.onefold.oracle.key.AccessKeys;
import io.onefold.oracle.object.ObjectReads;
import io.onefold.oracle.object.ObjectWrites;
import io.onefold.oracle.object.Versions;
import io.onefold.oracle.state.Rules;
import io.onefold.oracle.state.Transaction;
import io.onefold.oracle.upload.UploadRules;

/** Buckets, objects, uploads and access keys. */
public final class Namespace {
  private Namespace() {}

  public static void register(Rules rules) {
    Buckets.register(rules);
    ObjectWrites.register(rules);
    ObjectReads.register(rules);
    UploadRules.register(rules);
    AccessKeys.register(rules);
    rules.onChange(BucketChange.Delete.class, (tx, delete) -> deleteBucket(tx, delete.bucket()));
    rules.onQuery(NamespaceQuery.Owners.class, OwnerSearch::step);
  }

  private static boolean deleteBucket(Transaction tx, String bucket) {
    Buckets.require(tx.entries(), bucket);
    if (Versions.anyIn(tx.entries(), bucket)) {
      throw new Refusal(
          Reason.BUCKET_NOT_EMPTY, "the bucket still holds objects, versions or delete markers");
    }
    boolean empty = UploadRules.abortAllIn(tx, bucket);
    if (empty) {
      Buckets.remove(tx, bucket);
    }
    return empty;
  }
}
