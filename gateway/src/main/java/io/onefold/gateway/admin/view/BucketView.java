package io.onefold.gateway.admin.view;

import io.onefold.core.block.Policy;
import io.onefold.core.namespace.Bucket;
import io.onefold.core.namespace.BucketUsage;
import java.time.Instant;

/**
 * A bucket, and what users stored in it.
 *
 * @param createdAt in ISO 8601
 */
public record BucketView(
    String name,
    String createdAt,
    Bucket.Versioning versioning,
    long objects,
    long logicalBytes,
    Policy policy) {
  public static BucketView of(BucketUsage listed) {
    Bucket bucket = listed.bucket();
    return new BucketView(
        bucket.name(),
        Instant.ofEpochMilli(bucket.createdMillis()).toString(),
        bucket.versioning(),
        listed.usage().objects(),
        listed.usage().logicalBytes(),
        bucket.policy());
  }
}
