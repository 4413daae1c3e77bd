package io.onefold.admin.json;

import com.fasterxml.jackson.annotation.JsonProperty;
import io.onefold.core.block.StoragePolicy;
import io.onefold.core.namespace.Bucket;
import io.onefold.core.namespace.BucketUsage;
import java.time.Instant;

/**
 * A bucket with its usage and storage policy.
 *
 * @param createdAt in ISO 8601
 * @param quotaBytes 0 if it has no quota
 * @param isPublic whether its access policy or its ACL is public and in force
 */
public record BucketJson(
    String name,
    String createdAt,
    Bucket.Versioning versioning,
    long objects,
    long logicalBytes,
    StoragePolicy policy,
    long uploadBytes,
    long quotaBytes,
    boolean objectLock,
    boolean lifecycle,
    @JsonProperty("public") boolean isPublic,
    boolean encryptsByDefault) {
  public static BucketJson of(BucketUsage listed) {
    Bucket bucket = listed.bucket();
    return new BucketJson(
        bucket.name(),
        Instant.ofEpochMilli(bucket.createdMillis()).toString(),
        bucket.versioning(),
        listed.usage().objects(),
        listed.usage().logicalBytes(),
        bucket.policy(),
        listed.usage().uploadBytes(),
        bucket.quotaBytes(),
        bucket.objectLock().isPresent(),
        bucket.hasLifecycle(),
        bucket.access().isPublic(),
        bucket.encryptsByDefault());
  }
}
