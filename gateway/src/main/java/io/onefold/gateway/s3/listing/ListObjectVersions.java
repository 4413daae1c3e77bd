package io.onefold.gateway.s3.listing;

import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.ObjectQuery;
import io.onefold.core.namespace.ListingPage;
import io.onefold.core.namespace.VersionId;
import io.onefold.gateway.protocol.KeyAndIdParser;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.XmlWriter;
import io.onefold.gateway.s3.encryption.ServerSideEncryption;
import io.onefold.gateway.s3.request.AccountOwner;
import io.onefold.gateway.s3.request.AuthorizedRequest;
import io.onefold.gateway.s3.request.S3Reply;
import java.util.Optional;

/** Lists versions and delete markers, by key and then newest first. Any bucket has them. */
public record ListObjectVersions(Catalog catalog, ServerSideEncryption sse) {
  public S3Reply answer(AuthorizedRequest request) {
    ListingParameters parameters =
        new ListingParameters(request, "max-keys", request.parameter("key-marker").orElse(""));
    String marker = request.parameter("version-id-marker").orElse("");
    Optional<VersionId> after =
        marker.isEmpty() ? Optional.empty() : Optional.of(KeyAndIdParser.version(marker));
    if (after.isPresent() && parameters.range().after().isEmpty()) {
      throw S3Error.INVALID_ARGUMENT.because("a version-id-marker needs a key-marker");
    }
    ListingPage listing =
        sse.decrypt(catalog.query(new ObjectQuery.ListVersions(parameters.range(), after)));
    ListingXml fields = new ListingXml(parameters);
    XmlWriter xml =
        XmlWriter.document("ListVersionsResult")
            .add("Name", request.bucket())
            .add("Prefix", fields.encodeKey(parameters.range().prefix()))
            .add("KeyMarker", fields.encodeKey(parameters.range().after()))
            .add("VersionIdMarker", marker)
            .add("MaxKeys", parameters.range().limit());
    listing
        .resumeAfter()
        .ifPresent(
            last ->
                xml.add("NextKeyMarker", fields.encodeKey(last.key()))
                    .add(
                        "NextVersionIdMarker",
                        last instanceof ListingPage.OfVersion entry ? entry.version().id() : ""));
    fields.addCommonFields(xml, listing);
    for (ListingPage.OfVersion entry : listing.only(ListingPage.OfVersion.class)) {
      fields
          .open(xml, entry.version().isDeleteMarker() ? "DeleteMarker" : "Version", entry)
          .add("VersionId", entry.version().id())
          .add("IsLatest", entry.latest());
      AccountOwner.add(xml, "Owner").close();
    }
    return fields.finish(xml, listing);
  }
}
