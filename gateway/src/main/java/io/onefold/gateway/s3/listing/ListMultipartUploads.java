package io.onefold.gateway.s3.listing;

import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.UploadQuery;
import io.onefold.core.namespace.Checksum;
import io.onefold.core.namespace.Listing;
import io.onefold.core.namespace.UploadId;
import io.onefold.gateway.protocol.Dates;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.Xml;
import io.onefold.gateway.s3.call.Call;
import io.onefold.gateway.s3.call.Owner;
import io.onefold.gateway.s3.call.Reply;
import java.util.Optional;

/** Lists unfinished uploads, by key and then oldest first. */
public record ListMultipartUploads(Catalog catalog) {
  public Reply answer(Call call) {
    Page page = new Page(call, "max-uploads", call.parameter("key-marker").orElse(""));
    // Without a key-marker, S3 ignores it.
    String marker =
        page.window().after().isEmpty() ? "" : call.parameter("upload-id-marker").orElse("");
    Optional<UploadId> after = UploadId.parse(marker);
    if (after.isEmpty() && !marker.isEmpty()) {
      throw S3Error.INVALID_ARGUMENT.because(
          "the upload-id-marker is not one that Onefold gave out");
    }
    Listing listing = catalog.query(new UploadQuery.ListUploads(page.window(), after));
    Xml xml =
        Xml.document("ListMultipartUploadsResult")
            .add("Bucket", call.bucket())
            .add("Prefix", page.show(page.window().prefix()))
            .add("KeyMarker", page.show(page.window().after()))
            .add("UploadIdMarker", marker)
            .add("MaxUploads", page.window().limit());
    listing
        .resumeAfter()
        .ifPresent(
            last ->
                xml.add("NextKeyMarker", page.show(last.key()))
                    .add(
                        "NextUploadIdMarker",
                        last instanceof Listing.OfUpload upload ? upload.id() : ""));
    page.describe(xml, listing);
    for (Listing.OfUpload upload : listing.only(Listing.OfUpload.class)) {
      xml.open("Upload")
          .add("Key", page.show(upload.key()))
          .add("UploadId", upload.id())
          .add("Initiated", Dates.xml(upload.startedMillis()))
          .add("StorageClass", "STANDARD")
          .addIfPresent("ChecksumAlgorithm", upload.checksum().map(Checksum.Plan::algorithm))
          .addIfPresent("ChecksumType", upload.checksum().map(Checksum.Plan::type));
      Owner.add(Owner.add(xml, "Initiator"), "Owner").close();
    }
    return page.finish(xml, listing);
  }
}
