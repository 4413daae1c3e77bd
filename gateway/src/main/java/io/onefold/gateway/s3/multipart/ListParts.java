package io.onefold.gateway.s3.multipart;

import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.UploadQuery;
import io.onefold.core.namespace.Checksum;
import io.onefold.core.namespace.MultipartPart;
import io.onefold.gateway.payload.ChecksumHeaders;
import io.onefold.gateway.protocol.EtagText;
import io.onefold.gateway.protocol.S3Dates;
import io.onefold.gateway.protocol.XmlWriter;
import io.onefold.gateway.s3.encryption.ServerSideEncryption;
import io.onefold.gateway.s3.request.AccountOwner;
import io.onefold.gateway.s3.request.AuthorizedRequest;
import io.onefold.gateway.s3.request.S3Reply;
import java.util.List;
import java.util.Optional;

/** Lists the parts that an unfinished upload has so far. */
public record ListParts(Catalog catalog, ServerSideEncryption sse) {
  private static final int MAX_PARTS = 1000;

  public S3Reply answer(AuthorizedRequest request) {
    int limit = request.numberParameter("max-parts", MAX_PARTS).orElse(MAX_PARTS);
    int after = request.numberParameter("part-number-marker", MultipartPart.MAX_NUMBER).orElse(0);
    UploadQuery.Progress progress =
        catalog.query(
            new UploadQuery.GetUpload(request.name(), request.upload(), after, limit + 1));
    List<MultipartPart> parts =
        sse.forPartList(request.head(), progress.upload().storage())
            .decrypt(progress.parts().stream().limit(limit).toList());
    Optional<Checksum.Plan> plan = progress.upload().checksum();
    XmlWriter xml =
        XmlWriter.document("ListPartsResult")
            .add("Bucket", request.bucket())
            .add("Key", request.name().key())
            .add("UploadId", progress.upload().id())
            .add("StorageClass", progress.upload().metadata().storageClass())
            .addIfPresent("ChecksumAlgorithm", plan.map(Checksum.Plan::algorithm))
            .addIfPresent("ChecksumType", plan.map(Checksum.Plan::type))
            .add("PartNumberMarker", after)
            .add(
                "NextPartNumberMarker",
                parts.isEmpty() ? after : parts.get(parts.size() - 1).number())
            .add("MaxParts", limit)
            .add("IsTruncated", limit > 0 && progress.parts().size() > limit);
    AccountOwner.add(AccountOwner.add(xml, "Initiator"), "Owner");
    for (MultipartPart part : parts) {
      xml.open("Part")
          .add("PartNumber", part.number())
          .add("LastModified", S3Dates.xml(part.modifiedMillis()))
          .add("ETag", EtagText.quoted(part.etag()))
          .add("Size", part.size());
      ChecksumHeaders.add(xml, part.checksum()).close();
    }
    return S3Reply.xml(xml).abortDate(progress.expiry());
  }
}
