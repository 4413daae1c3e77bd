package io.onefold.gateway.s3.access;

import io.onefold.core.catalog.BucketChange;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.namespace.AccessSettingUpdate;
import io.onefold.core.namespace.BucketAccess.Ownership;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.XmlElement;
import io.onefold.gateway.protocol.XmlWriter;
import io.onefold.gateway.s3.request.AuthorizedRequest;
import io.onefold.gateway.s3.request.S3Reply;
import java.io.IOException;
import java.util.Optional;
import java.util.stream.Stream;

/** Gets, puts and deletes a bucket's ownership controls. */
public record BucketOwnership(Catalog catalog) {
  private static final String ROOT = "OwnershipControls";
  private static final String SETTING = "ObjectOwnership";

  /** Reads the name of an ownership, or throws {@code error}. */
  public static Ownership parse(String name, S3Error error) {
    return Stream.of(Ownership.values())
        .filter(ownership -> ownership.title().equalsIgnoreCase(name))
        .findFirst()
        .orElseThrow(
            () ->
                error.because(
                    "the ownership is BucketOwnerEnforced, BucketOwnerPreferred or ObjectWriter"));
  }

  public S3Reply get(AuthorizedRequest request) {
    Ownership ownership =
        request
            .settings()
            .access()
            .ownership()
            .orElseThrow(
                () ->
                    S3Error.OWNERSHIP_CONTROLS_NOT_FOUND.because(
                        "the bucket has no ownership controls"));
    return S3Reply.xml(XmlWriter.document(ROOT).open("Rule").add(SETTING, ownership.title()));
  }

  public S3Reply put(AuthorizedRequest request) throws IOException {
    XmlElement rule =
        request.xml(ROOT, AuthorizedRequest.SMALL_XML_BYTES).allowOnly("Rule").require("Rule");
    set(
        request,
        Optional.of(
            parse(rule.allowOnly(SETTING).require(SETTING).text().strip(), S3Error.MALFORMED_XML)));
    return S3Reply.ok();
  }

  public S3Reply delete(AuthorizedRequest request) {
    set(request, Optional.empty());
    return S3Reply.noContent();
  }

  private void set(AuthorizedRequest request, Optional<Ownership> ownership) {
    catalog.change(
        new BucketChange.SetAccess(
            request.bucket(), new AccessSettingUpdate.OwnershipControls(ownership)));
  }
}
