package io.onefold.core.namespace;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.codec.Since;
import java.util.Optional;

/**
 * Who may use a bucket, and from which web pages. It travels with every read and write, so the
 * policy and the CORS rules are only named here, by the SHA-256 of their text.
 *
 * @param publicPolicy whether the policy allows something to anyone
 */
@Since(2)
public record BucketAccess(
    CannedAcl acl,
    Optional<Ownership> ownership,
    Optional<PublicAccessBlock> publicAccessBlock,
    Optional<Fingerprint> policy,
    boolean publicPolicy,
    Optional<Fingerprint> cors) {
  /**
   * S3's ownership controls. There is one account, so only {@code BUCKET_OWNER_ENFORCED} has an
   * effect: it turns ACLs off.
   */
  public enum Ownership {
    BUCKET_OWNER_ENFORCED,
    BUCKET_OWNER_PREFERRED,
    OBJECT_WRITER
  }

  /** What a new bucket has. */
  public static final BucketAccess PRIVATE =
      new BucketAccess(
          CannedAcl.PRIVATE,
          Optional.empty(),
          Optional.empty(),
          Optional.empty(),
          false,
          Optional.empty());
}
