package io.onefold.gateway.s3.bucket;

import io.onefold.core.catalog.BucketChange;
import io.onefold.core.catalog.Catalog;
import io.onefold.gateway.s3.request.AuthorizedRequest;
import io.onefold.gateway.s3.request.S3Reply;

/** Deletes an empty bucket, and aborts its uploads. */
public record DeleteBucket(Catalog catalog) {
  public S3Reply answer(AuthorizedRequest request) {
    boolean gone;
    do {
      gone = catalog.change(new BucketChange.Delete(request.bucket()));
    } while (!gone);
    return S3Reply.noContent();
  }
}
