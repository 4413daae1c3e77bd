package io.onefold.core.namespace;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.codec.Since;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.util.Optional;

/**
 * Who may use a bucket, and from which web pages. It travels with every read and write, so the
 * policy and the CORS rules are only named here, by their SHA-256.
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
    BUCKET_OWNER_ENFORCED("BucketOwnerEnforced"),
    BUCKET_OWNER_PREFERRED("BucketOwnerPreferred"),
    OBJECT_WRITER("ObjectWriter");

    private final String title;

    Ownership(String title) {
      this.title = title;
    }

    /** Its name in S3. */
    public String title() {
      return title;
    }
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

  /** What a bucket has that is made with an ACL or with ownership controls. */
  public static BucketAccess of(CannedAcl acl, Optional<Ownership> ownership) {
    return new BucketAccess(
        acl, ownership, Optional.empty(), Optional.empty(), false, Optional.empty());
  }

  public PublicAccessBlock block() {
    return publicAccessBlock.orElse(PublicAccessBlock.NONE);
  }

  public boolean disablesAcls() {
    return ownership.equals(Optional.of(Ownership.BUCKET_OWNER_ENFORCED));
  }

  /** Whether the ACLs of the bucket and of its objects grant anything. */
  public boolean honoursAcls() {
    return !disablesAcls() && !block().ignorePublicAcls();
  }

  /** Whether its policy is public, and the public access block takes that back. */
  public boolean restrictsPolicy() {
    return publicPolicy && block().restrictPublicBuckets();
  }

  /** Whether the bucket's policy or ACL is public and in force. Objects' own ACLs do not count. */
  public boolean isPublic() {
    return (publicPolicy && !restrictsPolicy()) || (acl != CannedAcl.PRIVATE && honoursAcls());
  }

  /** Refuses an ACL that neither the bucket nor its objects may be given. */
  public void requireAccepts(CannedAcl wanted) {
    if (wanted != CannedAcl.PRIVATE && disablesAcls()) {
      throw aclsDisabled();
    } else if (wanted != CannedAcl.PRIVATE && block().blockPublicAcls()) {
      throw new Refusal(
          RefusalReason.PUBLIC_ACCESS_BLOCKED,
          "the bucket's public access block refuses the ACL " + wanted.title());
    }
  }

  public static Refusal aclsDisabled() {
    return new Refusal(
        RefusalReason.ACLS_DISABLED,
        "the bucket's ownership is BucketOwnerEnforced, so it has no ACLs; use a policy");
  }
}
