package io.onefold.gateway.s3.listing;

import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.ObjectQuery;
import io.onefold.core.namespace.ListingPage;
import io.onefold.core.namespace.VersionId;
import io.onefold.gateway.protocol.RequestIdentifiers;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.XmlWriter;
import io.onefold.gateway.s3.request.AccountOwner;
import io.onefold.gateway.s3.request.AuthorizedRequest;
import io.onefold.gateway.s3.request.S3Reply;
import java.util.Optional;

/** Lists versions and delete markers, by key and then newest first. Any bucket has them. */
public record ListObjectVersions(Catalog catalog) {
  public S3Reply answer(AuthorizedRequest call) {
    ListingParameters page =
        new ListingParameters(call, "max-keys", call.parameter("key-marker").orElse(""));
    String marker = call.parameter("version-id-marker").orElse("");
    Optional<VersionId> after =
        marker.isEmpty() ? Optional.empty() : Optional.of(RequestIdentifiers.version(marker));
    if (after.isPresent() && page.window().after().isEmpty()) {
      throw S3Error.INVALID_ARGUMENT.because("a version-id-marker needs a key-marker");
    }
    ListingPage listing = catalog.query(new ObjectQuery.ListVersions(page.window(), after));
    XmlWriter xml =
        XmlWriter.document("ListVersionsResult")
            .add("Name", call.bucket())
            .add("Prefix", page.show(page.window().prefix()))
            .add("KeyMarker", page.show(page.window().after()))
            .add("VersionIdMarker", marker)
            .add("MaxKeys", page.window().limit());
    listing
        .resumeAfter()
        .ifPresent(
            last ->
                xml.add("NextKeyMarker", page.show(last.key()))
                    .add(
                        "NextVersionIdMarker",
                        last instanceof ListingPage.OfVersion entry ? entry.version().id() : ""));
    page.describe(xml, listing);
    for (ListingPage.OfVersion entry : listing.only(ListingPage.OfVersion.class)) {
      page.open(xml, entry.version().isDeleteMarker() ? "DeleteMarker" : "Version", entry)
          .add("VersionId", entry.version().id())
          .add("IsLatest", entry.latest());
      AccountOwner.add(xml, "Owner").close();
    }
    return page.finish(xml, listing);
  }
}
