package io.onefold.gateway.s3.bucket;

import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.NamespaceQuery;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.XmlElement;
import io.onefold.gateway.protocol.XmlWriter;
import io.onefold.gateway.s3.read.FoundObject;
import io.onefold.gateway.s3.request.AccountOwner;
import io.onefold.gateway.s3.request.AuthorizedRequest;
import io.onefold.gateway.s3.request.S3Reply;
import java.io.IOException;
import java.util.List;
import java.util.Optional;

/** Gets and puts the ACLs of buckets and objects. Every ACL is private, and no other can be set. */
public record PrivateAcl(Catalog catalog) {
  private static final String FULL_CONTROL = "FULL_CONTROL";
  private static final String USER =
      " xmlns:xsi=\"http://www.w3.org/2001/XMLSchema-instance\" xsi:type=\"CanonicalUser\"";

  public S3Reply get(AuthorizedRequest request) {
    requireTarget(request);
    XmlWriter xml =
        AccountOwner.add(XmlWriter.document("AccessControlPolicy"), "Owner")
            .open("AccessControlList")
            .open("Grant");
    return S3Reply.xml(
        xml.open("Grantee", USER)
            .add("ID", AccountOwner.ID)
            .add("DisplayName", AccountOwner.ID)
            .close()
            .add("Permission", FULL_CONTROL));
  }

  public S3Reply put(AuthorizedRequest request) throws IOException {
    requireTarget(request);
    Optional<XmlElement> policy = request.optionalXml("AccessControlPolicy");
    if (policy.isEmpty() && request.header("x-amz-acl").isEmpty()) {
      throw S3Error.MISSING_SECURITY_HEADER.because("send x-amz-acl, or an ACL in the body");
    } else if (policy.isPresent() && !isPrivate(policy.get())) {
      throw S3Error.NOT_IMPLEMENTED.because("Onefold does not support any ACL but private");
    }
    return S3Reply.ok();
  }

  private static boolean isPrivate(XmlElement policy) {
    List<XmlElement> grants = policy.require("AccessControlList").all("Grant");
    return grants.size() == 1
        && grants.get(0).require("Grantee").textOf("ID").orElse("").equals(AccountOwner.ID)
        && grants.get(0).require("Permission").text().equals(FULL_CONTROL);
  }

  private void requireTarget(AuthorizedRequest request) {
    if (request.name().key().isEmpty()) {
      catalog.query(new NamespaceQuery.GetBucket(request.bucket()));
    } else {
      FoundObject.lookUp(catalog, request);
    }
  }
}
