package io.onefold.core.namespace;

import io.onefold.core.codec.Since;

/**
 * S3's four switches that keep a bucket private.
 *
 * @param blockPublicAcls refuses requests that set an ACL other than private
 * @param ignorePublicAcls makes the ACLs that exist grant nothing
 * @param blockPublicPolicy refuses a new policy that is public
 * @param restrictPublicBuckets makes a public policy grant nothing to anonymous callers
 */
@Since(2)
public record PublicAccessBlock(
    boolean blockPublicAcls,
    boolean ignorePublicAcls,
    boolean blockPublicPolicy,
    boolean restrictPublicBuckets) {
  public static final PublicAccessBlock NONE = new PublicAccessBlock(false, false, false, false);
  public static final PublicAccessBlock ALL = new PublicAccessBlock(true, true, true, true);
}
