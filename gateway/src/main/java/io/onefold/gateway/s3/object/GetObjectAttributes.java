package io.onefold.gateway.s3.object;

import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.ObjectQuery;
import io.onefold.core.namespace.MultipartPart;
import io.onefold.core.namespace.ObjectContent;
import io.onefold.core.namespace.ObjectManifests;
import io.onefold.core.namespace.RequestedRange;
import io.onefold.gateway.payload.ChecksumHeaders;
import io.onefold.gateway.protocol.NumberParser;
import io.onefold.gateway.protocol.S3Dates;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.XmlWriter;
import io.onefold.gateway.s3.encryption.ObjectEncryption;
import io.onefold.gateway.s3.encryption.ServerSideEncryption;
import io.onefold.gateway.s3.read.FoundObject;
import io.onefold.gateway.s3.read.ReadPreconditions;
import io.onefold.gateway.s3.request.AuthorizedRequest;
import io.onefold.gateway.s3.request.S3Reply;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Returns an object's ETag, checksum, size and parts. */
public record GetObjectAttributes(Catalog catalog, ServerSideEncryption sse) {
  private static final int MAX_PARTS = 1000;

  public S3Reply answer(AuthorizedRequest request) {
    List<String> wanted =
        Stream.of(request.header("x-amz-object-attributes").orElse("").split(",", -1))
            .map(String::strip)
            .distinct()
            .toList();
    FoundObject object =
        FoundObject.read(request.authorizer(), new RequestedRange.Whole(), false)
            .decrypted(sse, request);
    if (!ReadPreconditions.isModified(request.head(), "", object)) {
      return new S3Reply(304).etag(object.content().etag());
    }
    XmlWriter xml = XmlWriter.document("GetObjectAttributesResponse");
    wanted.forEach(attribute -> add(xml, attribute, request, object));
    return S3Reply.xml(xml)
        .header("Last-Modified", S3Dates.header(object.modifiedMillis()))
        .version(object.plan());
  }

  private void add(XmlWriter xml, String attribute, AuthorizedRequest request, FoundObject object) {
    ObjectContent content = object.content();
    switch (attribute) {
      case "ETag" -> xml.add(attribute, content.etag());
      case "ObjectSize" -> xml.add(attribute, content.size());
      case "StorageClass" -> xml.add(attribute, object.metadata().storageClass());
      case "Checksum" -> {
        if (content.checksum().isPresent()) {
          ChecksumHeaders.addWithType(xml.open(attribute), content.checksum()).close();
        }
      }
      case "ObjectParts" -> {
        if (content.layout() instanceof ObjectManifests.Parts parts) {
          addParts(xml.open(attribute), request, parts, object.encryption()).close();
        }
      }
      default ->
          throw S3Error.INVALID_ARGUMENT.because(
              "x-amz-object-attributes names some of ETag, Checksum, ObjectParts, StorageClass and ObjectSize");
    }
  }

  /** Parts are numbered by their place in the object, as a read by part number counts them. */
  private XmlWriter addParts(
      XmlWriter xml,
      AuthorizedRequest request,
      ObjectManifests.Parts layout,
      ObjectEncryption encryption) {
    int limit = number(request, "x-amz-max-parts", MAX_PARTS).orElse(MAX_PARTS);
    int number = number(request, "x-amz-part-number-marker", MultipartPart.MAX_NUMBER).orElse(0);
    xml.add("PartsCount", layout.count()).add("PartNumberMarker", number).add("MaxParts", limit);
    for (MultipartPart part :
        encryption.decrypt(
            catalog.query(new ObjectQuery.ListParts(layout.list(), number, limit)))) {
      number++;
      ChecksumHeaders.add(
              xml.open("Part").add("PartNumber", number).add("Size", part.size()), part.checksum())
          .close();
    }
    return xml.add("NextPartNumberMarker", number)
        .add("IsTruncated", limit > 0 && number < layout.count());
  }

  private static Optional<Integer> number(AuthorizedRequest request, String header, int max) {
    return request.nonEmptyHeader(header).map(text -> NumberParser.atMost(header, text, max));
  }
}
