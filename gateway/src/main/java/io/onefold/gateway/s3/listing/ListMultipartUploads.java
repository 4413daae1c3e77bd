package io.onefold.gateway.s3.listing;

import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.UploadQuery;
import io.onefold.core.namespace.Checksum;
import io.onefold.core.namespace.ListingPage;
import io.onefold.core.namespace.UploadId;
import io.onefold.gateway.protocol.S3Dates;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.XmlWriter;
import io.onefold.gateway.s3.request.AccountOwner;
import io.onefold.gateway.s3.request.AuthorizedRequest;
import io.onefold.gateway.s3.request.S3Reply;
import java.util.Optional;

/** Lists unfinished uploads, by key and then oldest first. */
public record ListMultipartUploads(Catalog catalog) {
  public S3Reply answer(AuthorizedRequest request) {
    ListingParameters parameters =
        new ListingParameters(request, "max-uploads", request.parameter("key-marker").orElse(""));
    // Without a key-marker, S3 ignores it.
    String marker =
        parameters.range().after().isEmpty()
            ? ""
            : request.parameter("upload-id-marker").orElse("");
    Optional<UploadId> after = UploadId.parse(marker);
    if (after.isEmpty() && !marker.isEmpty()) {
      throw S3Error.INVALID_ARGUMENT.because(
          "the upload-id-marker is not one that Onefold gave out");
    }
    ListingPage listing = catalog.query(new UploadQuery.ListUploads(parameters.range(), after));
    ListingXml fields = new ListingXml(parameters);
    XmlWriter xml =
        XmlWriter.document("ListMultipartUploadsResult")
            .add("Bucket", request.bucket())
            .add("Prefix", fields.encodeKey(parameters.range().prefix()))
            .add("KeyMarker", fields.encodeKey(parameters.range().after()))
            .add("UploadIdMarker", marker)
            .add("MaxUploads", parameters.range().limit());
    listing
        .resumeAfter()
        .ifPresent(
            last ->
                xml.add("NextKeyMarker", fields.encodeKey(last.key()))
                    .add(
                        "NextUploadIdMarker",
                        last instanceof ListingPage.OfUpload upload ? upload.id() : ""));
    fields.addCommonFields(xml, listing);
    for (ListingPage.OfUpload upload : listing.only(ListingPage.OfUpload.class)) {
      xml.open("Upload")
          .add("Key", fields.encodeKey(upload.key()))
          .add("UploadId", upload.id())
          .add("Initiated", S3Dates.xml(upload.startedMillis()))
          .add("StorageClass", upload.storageClass())
          .addIfPresent("ChecksumAlgorithm", upload.checksum().map(Checksum.Plan::algorithm))
          .addIfPresent("ChecksumType", upload.checksum().map(Checksum.Plan::type));
      AccountOwner.add(AccountOwner.add(xml, "Initiator"), "Owner").close();
    }
    return fields.finish(xml, listing);
  }
}
