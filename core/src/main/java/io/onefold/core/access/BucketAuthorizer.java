package io.onefold.core.access;

import io.onefold.core.namespace.AccessConfiguration;
import io.onefold.core.namespace.BucketAccess;
import io.onefold.core.namespace.CannedAcl;
import io.onefold.core.namespace.CorsRule;
import java.util.List;
import java.util.Set;

/**
 * A bucket's access settings with its policy parsed. {@link #decide} decides every S3 request.
 * Immutable.
 */
public record BucketAuthorizer(BucketAccess access, AccessPolicy policy, List<CorsRule> cors) {
  /** The outcome of a decision. */
  public enum Verdict {
    ALLOWED,
    /** A statement of the policy forbids it. */
    DENIED,
    /** Nothing forbids it, and nothing allows it. */
    NOT_GRANTED
  }

  /** The root key can always repair a policy, whatever that says. */
  private static final Set<S3Action> ON_POLICY =
      Set.of(S3Action.GET_BUCKET_POLICY, S3Action.PUT_BUCKET_POLICY, S3Action.DELETE_BUCKET_POLICY);

  /** The rules of a bucket that has neither a policy nor CORS rules. */
  public static BucketAuthorizer withoutDocuments(BucketAccess access) {
    return new BucketAuthorizer(access, AccessPolicy.EMPTY, List.of());
  }

  public static BucketAuthorizer of(String bucket, AccessConfiguration stored) {
    return new BucketAuthorizer(
        stored.access(),
        stored.policy().map(text -> AccessPolicy.parse(bucket, text)).orElse(AccessPolicy.EMPTY),
        stored.cors());
  }

  /** A Deny wins. Otherwise the key's own grant, the policy or an ACL must allow the request. */
  public Verdict decide(AccessRequest request) {
    Requester requester = request.requester();
    if (requester.kind() == Requester.Kind.ROOT && ON_POLICY.contains(request.action())) {
      return Verdict.ALLOWED;
    } else if (policy.denies(request)) {
      return Verdict.DENIED;
    }
    return requester.isGranted(request.action(), request.name().bucket())
            || policyAllows(request)
            || aclAllows(request)
        ? Verdict.ALLOWED
        : Verdict.NOT_GRANTED;
  }

  private boolean policyAllows(AccessRequest request) {
    boolean needsKey = access.restrictsPolicy() || request.action().level() == S3Action.Level.ROOT;
    return !(needsKey && request.requester().isAnonymous()) && policy.allows(request);
  }

  private boolean aclAllows(AccessRequest request) {
    boolean anyoneWrites = access.acl() == CannedAcl.PUBLIC_READ_WRITE;
    return access.honoursAcls()
        && switch (request.action()) {
          case LIST_BUCKET, LIST_BUCKET_VERSIONS, LIST_BUCKET_MULTIPART_UPLOADS ->
              letsRead(access.acl(), request.requester());
          case GET_OBJECT, GET_OBJECT_VERSION ->
              request
                  .existing()
                  .get()
                  .filter(object -> letsRead(object.acl(), request.requester()))
                  .isPresent();
          case PUT_OBJECT, DELETE_OBJECT, ABORT_MULTIPART_UPLOAD -> anyoneWrites;
          case PUT_OBJECT_ACL, PUT_OBJECT_TAGGING -> anyoneWrites && request.writesObject();
          default -> false;
        };
  }

  private static boolean letsRead(CannedAcl acl, Requester requester) {
    return switch (acl) {
      case PRIVATE -> false;
      case PUBLIC_READ, PUBLIC_READ_WRITE -> true;
      case AUTHENTICATED_READ -> !requester.isAnonymous();
    };
  }
}
