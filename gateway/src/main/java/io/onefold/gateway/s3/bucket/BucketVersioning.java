package io.onefold.gateway.s3.bucket;

import io.onefold.core.catalog.BucketChange;
import io.onefold.core.catalog.Catalog;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.XmlElement;
import io.onefold.gateway.protocol.XmlWriter;
import io.onefold.gateway.s3.request.AuthorizedRequest;
import io.onefold.gateway.s3.request.S3Reply;
import java.io.IOException;

/** GetBucketVersioning and PutBucketVersioning. */
public record BucketVersioning(Catalog catalog) {
  public S3Reply get(AuthorizedRequest request) {
    XmlWriter xml = XmlWriter.document("VersioningConfiguration");
    return S3Reply.xml(
        switch (request.settings().versioning()) {
          case OFF -> xml;
          case ENABLED -> xml.add("Status", "Enabled");
          case SUSPENDED -> xml.add("Status", "Suspended");
        });
  }

  public S3Reply put(AuthorizedRequest request) throws IOException {
    XmlElement settings = request.xml("VersioningConfiguration", AuthorizedRequest.SMALL_XML_BYTES);
    if (!settings.textOf("MfaDelete").orElse("Disabled").equals("Disabled")) {
      throw S3Error.NOT_IMPLEMENTED.because("Onefold does not support MFA");
    }
    boolean enabled =
        switch (settings.require("Status").text().strip()) {
          case "Enabled" -> true;
          case "Suspended" -> false;
          default -> throw S3Error.MALFORMED_XML.because("the Status is Enabled or Suspended");
        };
    catalog.change(new BucketChange.SetVersioning(request.bucket(), enabled));
    return S3Reply.ok();
  }
}
