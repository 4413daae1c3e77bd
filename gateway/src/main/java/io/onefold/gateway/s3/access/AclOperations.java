package io.onefold.gateway.s3.access;

import io.onefold.core.access.S3Action;
import io.onefold.core.catalog.BucketChange;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.ObjectChange;
import io.onefold.core.namespace.AccessSettingUpdate;
import io.onefold.core.namespace.BucketAccess;
import io.onefold.core.namespace.CannedAcl;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.s3.read.FoundObject;
import io.onefold.gateway.s3.request.AuthorizedRequest;
import io.onefold.gateway.s3.request.CannedAclGrantMapper;
import io.onefold.gateway.s3.request.S3Reply;
import java.io.IOException;
import java.util.Optional;

/**
 * Gets and puts the ACLs of buckets and objects. Putting the ACL that is there stores nothing, so
 * it works at any format.
 */
public record AclOperations(Catalog catalog) {
  public S3Reply getOfBucket(AuthorizedRequest request) {
    BucketAccess access = request.settings().access();
    return inForce(access, access.acl());
  }

  public S3Reply getOfObject(AuthorizedRequest request) {
    FoundObject object = FoundObject.lookUp(catalog, request);
    return inForce(object.plan().access(), object.metadata().acl()).version(object.plan());
  }

  public S3Reply putOfBucket(AuthorizedRequest request) throws IOException {
    CannedAcl acl = wanted(request, S3Action.PUT_BUCKET_ACL);
    if (acl != request.settings().access().acl()) {
      catalog.change(
          new BucketChange.SetAccess(request.bucket(), new AccessSettingUpdate.Acl(acl)));
    }
    return S3Reply.ok();
  }

  public S3Reply putOfObject(AuthorizedRequest request) throws IOException {
    CannedAcl acl = wanted(request, S3Action.PUT_OBJECT_ACL);
    FoundObject object = FoundObject.lookUp(catalog, request);
    return acl == object.metadata().acl()
        ? S3Reply.ok().version(object.plan())
        : S3Reply.ok()
            .version(
                catalog.change(new ObjectChange.SetAcl(request.name(), request.version(), acl)));
  }

  /** As at Amazon, an ACL that the bucket ignores shows as private. */
  private static S3Reply inForce(BucketAccess access, CannedAcl acl) {
    return S3Reply.xml(CannedAclGrantMapper.toXml(access.honoursAcls() ? acl : CannedAcl.PRIVATE));
  }

  private static CannedAcl wanted(AuthorizedRequest request, S3Action action) throws IOException {
    Optional<CannedAcl> inHeaders = CannedAclGrantMapper.inHeaders(request.head());
    Optional<CannedAcl> inBody =
        request.optionalXml("AccessControlPolicy").map(CannedAclGrantMapper::inXml);
    CannedAcl acl =
        inHeaders
            .or(() -> inBody)
            .orElseThrow(
                () ->
                    S3Error.MISSING_SECURITY_HEADER.because(
                        "send x-amz-acl, or an ACL in the body"));
    if (inBody.orElse(acl) != acl) {
      throw S3Error.INVALID_REQUEST.because("the headers and the body give different ACLs");
    }
    request.authorizer().require(action, acl);
    BucketAccess access = request.settings().access();
    if (access.disablesAcls()) {
      throw BucketAccess.aclsDisabled();
    }
    access.requireAccepts(acl);
    return acl;
  }
}
