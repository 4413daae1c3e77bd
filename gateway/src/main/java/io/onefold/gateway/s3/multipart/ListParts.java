package io.onefold.gateway.s3.multipart;

import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.UploadQuery;
import io.onefold.core.namespace.Checksum;
import io.onefold.core.namespace.Part;
import io.onefold.gateway.payload.Checksums;
import io.onefold.gateway.protocol.Dates;
import io.onefold.gateway.protocol.Ids;
import io.onefold.gateway.protocol.Numbers;
import io.onefold.gateway.protocol.Xml;
import io.onefold.gateway.s3.call.Call;
import io.onefold.gateway.s3.call.Owner;
import io.onefold.gateway.s3.call.Reply;
import java.util.List;
import java.util.Optional;

/** Lists the parts that an unfinished upload has so far. */
public record ListParts(Catalog catalog) {
  private static final int MAX_PARTS = 1000;

  public Reply answer(Call call) {
    int limit = number(call, "max-parts", MAX_PARTS).orElse(MAX_PARTS);
    int after = number(call, "part-number-marker", Part.MAX_NUMBER).orElse(0);
    UploadQuery.Progress progress =
        catalog.query(new UploadQuery.GetUpload(call.name(), call.upload(), after, limit + 1));
    List<Part> parts = progress.parts().stream().limit(limit).toList();
    Optional<Checksum.Plan> plan = progress.upload().checksum();
    Xml xml =
        Xml.document("ListPartsResult")
            .add("Bucket", call.bucket())
            .add("Key", call.name().key())
            .add("UploadId", progress.upload().id())
            .add("StorageClass", "STANDARD")
            .addIfPresent("ChecksumAlgorithm", plan.map(Checksum.Plan::algorithm))
            .addIfPresent("ChecksumType", plan.map(Checksum.Plan::type))
            .add("PartNumberMarker", after)
            .add(
                "NextPartNumberMarker",
                parts.isEmpty() ? after : parts.get(parts.size() - 1).number())
            .add("MaxParts", limit)
            .add("IsTruncated", limit > 0 && progress.parts().size() > limit);
    Owner.add(Owner.add(xml, "Initiator"), "Owner");
    for (Part part : parts) {
      xml.open("Part")
          .add("PartNumber", part.number())
          .add("LastModified", Dates.xml(part.modifiedMillis()))
          .add("ETag", Ids.quoted(part.etag()))
          .add("Size", part.size());
      Checksums.add(xml, part.checksum()).close();
    }
    return Reply.xml(xml);
  }

  private static Optional<Integer> number(Call call, String parameter, int most) {
    return call.nonEmptyParameter(parameter).map(text -> Numbers.atMost(parameter, text, most));
  }
}
