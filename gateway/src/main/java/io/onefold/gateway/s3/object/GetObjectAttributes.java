package io.onefold.gateway.s3.object;

import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.ObjectQuery;
import io.onefold.core.namespace.Content;
import io.onefold.core.namespace.Layout;
import io.onefold.core.namespace.Part;
import io.onefold.gateway.payload.Checksums;
import io.onefold.gateway.protocol.Dates;
import io.onefold.gateway.protocol.Numbers;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.Xml;
import io.onefold.gateway.s3.call.Call;
import io.onefold.gateway.s3.call.Reply;
import io.onefold.gateway.s3.read.Found;
import io.onefold.gateway.s3.read.Preconditions;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Tells an object's ETag, checksum, size and parts. */
public record GetObjectAttributes(Catalog catalog) {
  private static final int MAX_PARTS = 1000;

  public Reply answer(Call call) {
    List<String> wanted =
        Stream.of(call.header("x-amz-object-attributes").orElse("").split(",", -1))
            .map(String::strip)
            .distinct()
            .toList();
    Found object = Found.by(catalog, call);
    if (!Preconditions.isModified(call.request(), "", object)) {
      return new Reply(304).etag(object.content().etag());
    }
    Xml xml = Xml.document("GetObjectAttributesResponse");
    wanted.forEach(attribute -> add(xml, attribute, call, object.content()));
    return Reply.xml(xml)
        .header("Last-Modified", Dates.header(object.modifiedMillis()))
        .version(object.reading());
  }

  private void add(Xml xml, String attribute, Call call, Content content) {
    switch (attribute) {
      case "ETag" -> xml.add(attribute, content.etag());
      case "ObjectSize" -> xml.add(attribute, content.size());
      case "StorageClass" -> xml.add(attribute, "STANDARD");
      case "Checksum" -> {
        if (content.checksum().isPresent()) {
          Checksums.addWithType(xml.open(attribute), content.checksum()).close();
        }
      }
      case "ObjectParts" -> {
        if (content.layout() instanceof Layout.Parts parts) {
          addParts(xml.open(attribute), call, parts).close();
        }
      }
      default ->
          throw S3Error.INVALID_ARGUMENT.because(
              "x-amz-object-attributes names some of ETag, Checksum, ObjectParts, StorageClass and ObjectSize");
    }
  }

  /** Parts are numbered by their place in the object, as a read by part number counts them. */
  private Xml addParts(Xml xml, Call call, Layout.Parts layout) {
    int limit = number(call, "x-amz-max-parts", MAX_PARTS).orElse(MAX_PARTS);
    int number = number(call, "x-amz-part-number-marker", Part.MAX_NUMBER).orElse(0);
    xml.add("PartsCount", layout.count()).add("PartNumberMarker", number).add("MaxParts", limit);
    for (Part part : catalog.query(new ObjectQuery.ListParts(layout.list(), number, limit))) {
      number++;
      Checksums.add(
              xml.open("Part").add("PartNumber", number).add("Size", part.size()), part.checksum())
          .close();
    }
    return xml.add("NextPartNumberMarker", number)
        .add("IsTruncated", limit > 0 && number < layout.count());
  }

  private static Optional<Integer> number(Call call, String header, int most) {
    return call.nonEmptyHeader(header).map(text -> Numbers.atMost(header, text, most));
  }
}
