package io.onefold.gateway.s3.bucket;

import io.onefold.core.catalog.BucketChange;
import io.onefold.core.catalog.Catalog;
import io.onefold.gateway.s3.call.Call;
import io.onefold.gateway.s3.call.Reply;

/** Deletes an empty bucket, and aborts its uploads. */
public record DeleteBucket(Catalog catalog) {
  public Reply answer(Call call) {
    boolean gone;
    do {
      gone = catalog.change(new BucketChange.Delete(call.bucket()));
    } while (!gone);
    return Reply.noContent();
  }
}
