package io.onefold.gateway.s3.lock;

import io.onefold.core.catalog.BucketChange;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.namespace.ObjectLockSettings;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.XmlWriter;
import io.onefold.gateway.s3.request.AuthorizedRequest;
import io.onefold.gateway.s3.request.S3Reply;
import java.io.IOException;

/** GetObjectLockConfiguration and PutObjectLockConfiguration. */
public record BucketObjectLock(Catalog catalog) {
  private static final String ROOT = "ObjectLockConfiguration";

  public S3Reply get(AuthorizedRequest request) {
    ObjectLockSettings configuration =
        request
            .settings()
            .objectLock()
            .orElseThrow(
                () ->
                    S3Error.OBJECT_LOCK_CONFIGURATION_NOT_FOUND.because(
                        "the bucket does not have object lock"));
    XmlWriter xml = XmlWriter.document(ROOT).add("ObjectLockEnabled", "Enabled");
    configuration
        .defaultRetention()
        .ifPresent(
            retention ->
                xml.open("Rule")
                    .open("DefaultRetention")
                    .add("Mode", retention.mode())
                    .add(
                        retention.unit() == ObjectLockSettings.Unit.DAYS ? "Days" : "Years",
                        retention.period()));
    return S3Reply.xml(xml);
  }

  public S3Reply put(AuthorizedRequest request) throws IOException {
    catalog.change(
        new BucketChange.SetObjectLock(
            request.bucket(),
            ObjectLockXmlParser.configuration(
                request.xml(ROOT, AuthorizedRequest.SMALL_XML_BYTES))));
    return S3Reply.ok();
  }
}
