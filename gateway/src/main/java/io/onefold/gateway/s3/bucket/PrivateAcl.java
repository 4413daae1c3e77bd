package io.onefold.gateway.s3.bucket;

import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.NamespaceQuery;
import io.onefold.gateway.protocol.Element;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.Xml;
import io.onefold.gateway.s3.call.Call;
import io.onefold.gateway.s3.call.Owner;
import io.onefold.gateway.s3.call.Reply;
import io.onefold.gateway.s3.read.Found;
import java.io.IOException;
import java.util.List;
import java.util.Optional;

/** The ACL of every bucket and object: private. Clients may read it, and set it to what it is. */
public record PrivateAcl(Catalog catalog) {
  private static final String FULL_CONTROL = "FULL_CONTROL";
  private static final String USER =
      " xmlns:xsi=\"http://www.w3.org/2001/XMLSchema-instance\" xsi:type=\"CanonicalUser\"";

  public Reply get(Call call) {
    requireTarget(call);
    Xml xml =
        Owner.add(Xml.document("AccessControlPolicy"), "Owner")
            .open("AccessControlList")
            .open("Grant");
    return Reply.xml(
        xml.open("Grantee", USER)
            .add("ID", Owner.ID)
            .add("DisplayName", Owner.ID)
            .close()
            .add("Permission", FULL_CONTROL));
  }

  public Reply put(Call call) throws IOException {
    requireTarget(call);
    Optional<Element> policy = call.optionalXml("AccessControlPolicy");
    if (policy.isEmpty() && call.header("x-amz-acl").isEmpty()) {
      throw S3Error.MISSING_SECURITY_HEADER.because("send x-amz-acl, or an ACL in the body");
    } else if (policy.isPresent() && !isPrivate(policy.get())) {
      throw S3Error.NOT_IMPLEMENTED.because("Onefold does not support any ACL but private");
    }
    return Reply.ok();
  }

  private static boolean isPrivate(Element policy) {
    List<Element> grants = policy.require("AccessControlList").all("Grant");
    return grants.size() == 1
        && grants.get(0).require("Grantee").textOf("ID").orElse("").equals(Owner.ID)
        && grants.get(0).require("Permission").text().equals(FULL_CONTROL);
  }

  private void requireTarget(Call call) {
    if (call.name().key().isEmpty()) {
      catalog.query(new NamespaceQuery.GetBucket(call.bucket()));
    } else {
      Found.by(catalog, call);
    }
  }
}
