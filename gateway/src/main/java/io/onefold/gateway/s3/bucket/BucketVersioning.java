package io.onefold.gateway.s3.bucket;

import io.onefold.core.catalog.BucketChange;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.NamespaceQuery;
import io.onefold.gateway.protocol.Element;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.Xml;
import io.onefold.gateway.s3.call.Call;
import io.onefold.gateway.s3.call.Reply;
import java.io.IOException;

/** GetBucketVersioning and PutBucketVersioning. */
public record BucketVersioning(Catalog catalog) {
  public Reply get(Call call) {
    Xml xml = Xml.document("VersioningConfiguration");
    return Reply.xml(
        switch (catalog.query(new NamespaceQuery.GetBucket(call.bucket())).versioning()) {
          case OFF -> xml;
          case ENABLED -> xml.add("Status", "Enabled");
          case SUSPENDED -> xml.add("Status", "Suspended");
        });
  }

  public Reply put(Call call) throws IOException {
    Element settings = call.xml("VersioningConfiguration", Call.SMALL_XML_BYTES);
    if (!settings.textOf("MfaDelete").orElse("Disabled").equals("Disabled")) {
      throw S3Error.NOT_IMPLEMENTED.because("Onefold does not support MFA");
    }
    boolean enabled =
        switch (settings.require("Status").text().strip()) {
          case "Enabled" -> true;
          case "Suspended" -> false;
          default -> throw S3Error.MALFORMED_XML.because("the Status is Enabled or Suspended");
        };
    catalog.change(new BucketChange.SetVersioning(call.bucket(), enabled));
    return Reply.ok();
  }
}
