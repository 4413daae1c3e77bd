package io.onefold.gateway.s3.multipart;

import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.UploadChange;
import io.onefold.core.catalog.UploadQuery;
import io.onefold.core.namespace.Checksum;
import io.onefold.core.namespace.MultipartUpload;
import io.onefold.core.namespace.RequestedRange;
import io.onefold.core.namespace.StorageOptions;
import io.onefold.gateway.content.ContentStore;
import io.onefold.gateway.payload.ChecksumHeaders;
import io.onefold.gateway.payload.ChecksumInputStream;
import io.onefold.gateway.protocol.NumberParser;
import io.onefold.gateway.protocol.RequestIdentifiers;
import io.onefold.gateway.protocol.S3Dates;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.XmlWriter;
import io.onefold.gateway.s3.read.CopySource;
import io.onefold.gateway.s3.read.FoundObject;
import io.onefold.gateway.s3.read.ObjectRangeStream;
import io.onefold.gateway.s3.read.RangeHeaders;
import io.onefold.gateway.s3.request.AuthorizedRequest;
import io.onefold.gateway.s3.request.S3Reply;
import io.onefold.gateway.s3.request.WriteHeaders;
import java.io.IOException;
import java.util.Optional;

/** UploadPart and UploadPartCopy. Of two parts with one number, the last to finish counts. */
public record UploadPart(Catalog catalog, ContentStore contents) {
  public S3Reply fromBody(AuthorizedRequest call) throws IOException {
    int number = number(call);
    MultipartUpload upload = find(call);
    ChecksumInputStream body = call.data(algorithm(upload));
    store(call, upload, number, body);
    return S3Reply.ok().etag(body.sums().etag()).checksum(body.sums().checksum());
  }

  /** Reads the bytes and writes them again, since the part's ETag is their MD5. */
  public S3Reply fromObject(AuthorizedRequest call) throws IOException {
    int number = number(call);
    CopySource source = CopySource.of(call);
    Optional<RequestedRange.Range> range =
        call.header(CopySource.HEADER + "-range").map(RangeHeaders::ofCopy);
    MultipartUpload upload = find(call);
    FoundObject original =
        source.find(catalog, range.isPresent() ? range.get() : new RequestedRange.Whole(), true);
    if (range.isPresent() && range.get().last() >= original.content().size()) {
      throw S3Error.INVALID_ARGUMENT.because(
          "x-amz-copy-source-range is not within the source's "
              + original.content().size()
              + " bytes");
    }
    try (ChecksumInputStream body =
        new ChecksumInputStream(
            new ObjectRangeStream(contents, original.reading().slice().orElseThrow()),
            algorithm(upload))) {
      long modified = store(call, upload, number, body);
      XmlWriter xml =
          XmlWriter.document("CopyPartResult")
              .add("LastModified", S3Dates.xml(modified))
              .add("ETag", RequestIdentifiers.quoted(body.sums().etag()));
      return CopySource.describe(
          S3Reply.xml(ChecksumHeaders.add(xml, body.sums().checksum())), original);
    }
  }

  private long store(
      AuthorizedRequest call, MultipartUpload upload, int number, ChecksumInputStream body)
      throws IOException {
    StorageOptions storage = WriteHeaders.storage(call, upload.storage());
    try (ContentStore.Written written =
        contents.write(body, storage.chunking(), storage.compression(), storage.scope())) {
      return catalog.change(
          new UploadChange.PutPart(
              call.name(),
              upload.id(),
              number,
              written.manifest(),
              body.sums().etag(),
              body.sums().checksum()));
    }
  }

  private MultipartUpload find(AuthorizedRequest call) {
    return catalog.query(new UploadQuery.GetUpload(call.name(), call.upload(), 0, 0)).upload();
  }

  private static int number(AuthorizedRequest call) {
    return NumberParser.partNumber(call.parameter("partNumber").orElse(""));
  }

  private static Optional<Checksum.Algorithm> algorithm(MultipartUpload upload) {
    return upload.checksum().map(Checksum.Plan::algorithm);
  }
}
