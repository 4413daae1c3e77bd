package io.onefold.gateway.s3.multipart;

import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.UploadChange;
import io.onefold.core.catalog.UploadQuery;
import io.onefold.core.namespace.Checksum;
import io.onefold.core.namespace.MultipartUpload;
import io.onefold.core.namespace.RequestedRange;
import io.onefold.core.namespace.WriteEncodingOptions;
import io.onefold.gateway.content.ContentStore;
import io.onefold.gateway.payload.ChecksumHeaders;
import io.onefold.gateway.payload.ChecksumInputStream;
import io.onefold.gateway.protocol.EtagText;
import io.onefold.gateway.protocol.NumberParser;
import io.onefold.gateway.protocol.S3Dates;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.XmlWriter;
import io.onefold.gateway.s3.encryption.ObjectEncryption;
import io.onefold.gateway.s3.encryption.ServerSideEncryption;
import io.onefold.gateway.s3.read.CopySourceResolver;
import io.onefold.gateway.s3.read.FoundObject;
import io.onefold.gateway.s3.read.RangeHeaders;
import io.onefold.gateway.s3.request.AuthorizedRequest;
import io.onefold.gateway.s3.request.QuotaPrecheckThreshold;
import io.onefold.gateway.s3.request.S3Reply;
import io.onefold.gateway.s3.request.WriteHeaders;
import java.io.IOException;
import java.util.Optional;

/** UploadPart and UploadPartCopy. Of two parts with one number, the last to finish counts. */
public record UploadPart(Catalog catalog, ContentStore contentStore, ServerSideEncryption sse) {
  public S3Reply fromBody(AuthorizedRequest request) throws IOException {
    int number = number(request);
    UploadQuery.Progress progress = find(request);
    MultipartUpload upload = progress.upload();
    ObjectEncryption encryption = sse.forPart(request.head(), upload);
    ChecksumInputStream body = request.data(algorithm(upload));
    if (progress.hasQuota()) {
      QuotaPrecheckThreshold.lengthOf(request)
          .ifPresent(length -> checkQuota(request, number, length));
    }
    store(request, upload, encryption, number, body);
    return encryption
        .describe(S3Reply.ok())
        .etag(encryption.etagOf(body.digests().etag()))
        .checksum(body.digests().checksum());
  }

  /** Reads the bytes and writes them again, since the part's ETag is their MD5. */
  public S3Reply fromObject(AuthorizedRequest request) throws IOException {
    int number = number(request);
    CopySourceResolver source = CopySourceResolver.of(request.head());
    Optional<RequestedRange.Range> range =
        request.header(CopySourceResolver.HEADER + "-range").map(RangeHeaders::ofCopy);
    UploadQuery.Progress progress = find(request);
    MultipartUpload upload = progress.upload();
    ObjectEncryption encryption = sse.forPart(request.head(), upload);
    FoundObject original =
        source.find(
            request.authorizer(),
            sse,
            range.isPresent() ? range.get() : new RequestedRange.Whole(),
            true);
    if (range.isPresent() && range.get().last() >= original.content().size()) {
      throw S3Error.INVALID_ARGUMENT.because(
          "x-amz-copy-source-range is not within the source's "
              + original.content().size()
              + " bytes");
    } else if (progress.hasQuota()) {
      checkQuota(request, number, original.plan().slice().orElseThrow().length());
    }
    try (ChecksumInputStream body =
        new ChecksumInputStream(original.open(contentStore), algorithm(upload))) {
      long modified = store(request, upload, encryption, number, body);
      XmlWriter xml =
          XmlWriter.document("CopyPartResult")
              .add("LastModified", S3Dates.xml(modified))
              .add("ETag", EtagText.quoted(encryption.etagOf(body.digests().etag())));
      return CopySourceResolver.describe(
          encryption.describe(S3Reply.xml(ChecksumHeaders.add(xml, body.digests().checksum()))),
          original);
    }
  }

  private long store(
      AuthorizedRequest request,
      MultipartUpload upload,
      ObjectEncryption encryption,
      int number,
      ChecksumInputStream body)
      throws IOException {
    WriteEncodingOptions storage = WriteHeaders.storage(request, upload.storage());
    try (ContentStore.Written written =
        encryption.contents(contentStore).write(body, storage, request.writesInline())) {
      return catalog.change(
          new UploadChange.PutPart(
              request.name(),
              upload.id(),
              number,
              written.manifest(),
              encryption.encrypt(encryption.etagOf(body.digests().etag())),
              encryption.encrypt(body.digests().checksum())));
    }
  }

  private UploadQuery.Progress find(AuthorizedRequest request) {
    return catalog.query(new UploadQuery.GetUpload(request.name(), request.upload(), 0, 0));
  }

  private void checkQuota(AuthorizedRequest request, int number, long length) {
    catalog.query(new UploadQuery.CheckPartQuota(request.name(), request.upload(), number, length));
  }

  private static int number(AuthorizedRequest request) {
    return NumberParser.partNumber(request.parameter("partNumber").orElse(""));
  }

  private static Optional<Checksum.Algorithm> algorithm(MultipartUpload upload) {
    return upload.checksum().map(Checksum.Plan::algorithm);
  }
}
