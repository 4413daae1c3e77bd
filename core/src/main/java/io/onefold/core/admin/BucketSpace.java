package io.onefold.core.admin;

import io.onefold.core.namespace.BucketUsage;
import io.onefold.core.namespace.LogicalUsage;

/**
 * What a bucket holds, and may hold.
 *
 * @param uploadBytes the parts of unfinished uploads, which count against the quota too
 * @param quotaBytes 0 if it has no quota
 */
public record BucketSpace(
    String name, long objects, long logicalBytes, long uploadBytes, long quotaBytes) {
  public static BucketSpace of(BucketUsage listed) {
    LogicalUsage usage = listed.usage();
    return new BucketSpace(
        listed.bucket().name(),
        usage.objects(),
        usage.logicalBytes(),
        usage.uploadBytes(),
        listed.bucket().quotaBytes());
  }
}
