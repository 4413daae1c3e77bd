package io.onefold.gateway.s3.multipart;

import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.UploadChange;
import io.onefold.core.catalog.UploadQuery;
import io.onefold.core.namespace.Checksum;
import io.onefold.core.namespace.Span;
import io.onefold.core.namespace.Storage;
import io.onefold.core.namespace.Upload;
import io.onefold.gateway.content.Contents;
import io.onefold.gateway.payload.Checksums;
import io.onefold.gateway.payload.SummingStream;
import io.onefold.gateway.protocol.Dates;
import io.onefold.gateway.protocol.Ids;
import io.onefold.gateway.protocol.Numbers;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.Xml;
import io.onefold.gateway.s3.call.Call;
import io.onefold.gateway.s3.call.Reply;
import io.onefold.gateway.s3.call.WriteHeaders;
import io.onefold.gateway.s3.read.CopySource;
import io.onefold.gateway.s3.read.Found;
import io.onefold.gateway.s3.read.Ranges;
import io.onefold.gateway.s3.read.SliceStream;
import java.io.IOException;
import java.util.Optional;

/** UploadPart and UploadPartCopy. Of two parts with one number, the last to finish counts. */
public record UploadPart(Catalog catalog, Contents contents) {
  public Reply fromBody(Call call) throws IOException {
    int number = number(call);
    Upload upload = find(call);
    SummingStream body = call.data(algorithm(upload));
    store(call, upload, number, body);
    return Reply.ok().etag(body.sums().etag()).checksum(body.sums().checksum());
  }

  /** Reads the bytes and writes them again, since the part's ETag is their MD5. */
  public Reply fromObject(Call call) throws IOException {
    int number = number(call);
    CopySource source = CopySource.of(call);
    Optional<Span.Range> range = call.header(CopySource.HEADER + "-range").map(Ranges::ofCopy);
    Upload upload = find(call);
    Found original = source.find(catalog, range.isPresent() ? range.get() : new Span.Whole(), true);
    if (range.isPresent() && range.get().last() >= original.content().size()) {
      throw S3Error.INVALID_ARGUMENT.because(
          "x-amz-copy-source-range is not within the source's "
              + original.content().size()
              + " bytes");
    }
    try (SummingStream body =
        new SummingStream(
            new SliceStream(contents, original.reading().slice().orElseThrow()),
            algorithm(upload))) {
      long modified = store(call, upload, number, body);
      Xml xml =
          Xml.document("CopyPartResult")
              .add("LastModified", Dates.xml(modified))
              .add("ETag", Ids.quoted(body.sums().etag()));
      return CopySource.describe(Reply.xml(Checksums.add(xml, body.sums().checksum())), original);
    }
  }

  private long store(Call call, Upload upload, int number, SummingStream body) throws IOException {
    Storage storage = WriteHeaders.storage(call, upload.storage());
    try (Contents.Written written =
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

  private Upload find(Call call) {
    return catalog.query(new UploadQuery.GetUpload(call.name(), call.upload(), 0, 0)).upload();
  }

  private static int number(Call call) {
    return Numbers.partNumber(call.parameter("partNumber").orElse(""));
  }

  private static Optional<Checksum.Algorithm> algorithm(Upload upload) {
    return upload.checksum().map(Checksum.Plan::algorithm);
  }
}
