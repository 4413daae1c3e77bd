package io.onefold.gateway.s3.multipart;

import io.onefold.core.call.Reason;
import io.onefold.core.call.Refusal;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.ObjectChange;
import io.onefold.core.catalog.UploadChange;
import io.onefold.core.catalog.UploadQuery;
import io.onefold.core.namespace.Checksum;
import io.onefold.core.namespace.Content;
import io.onefold.core.namespace.Layout;
import io.onefold.core.namespace.Part;
import io.onefold.core.namespace.Upload;
import io.onefold.core.namespace.UploadId;
import io.onefold.gateway.payload.Checksums;
import io.onefold.gateway.protocol.Element;
import io.onefold.gateway.protocol.Ids;
import io.onefold.gateway.protocol.Numbers;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.S3Exception;
import io.onefold.gateway.protocol.Xml;
import io.onefold.gateway.s3.call.Call;
import io.onefold.gateway.s3.call.Reply;
import io.onefold.gateway.s3.call.WriteHeaders;
import io.onefold.gateway.s3.read.Found;
import java.io.IOException;
import java.util.List;
import java.util.Optional;

/**
 * Makes an object of an upload's parts. Sent again, it gives the same answer and changes nothing.
 */
public record CompleteMultipartUpload(Catalog catalog) {
  public Reply answer(Call call) throws IOException {
    UploadId id = call.upload();
    byte[] body = Call.readAtMost(call.payload().openWithoutChecksum(), Call.LARGE_XML_BYTES);
    PartList named = PartList.of(Element.parse(body, "CompleteMultipartUpload"));
    try {
      return complete(call, id, named);
    } catch (Refusal e) {
      if (e.reason() != Reason.NO_SUCH_UPLOAD) {
        throw e;
      }
      return repeat(call, id, named).orElseThrow(() -> e);
    }
  }

  private Reply complete(Call call, UploadId id, PartList named) {
    UploadQuery.Progress progress =
        catalog.query(new UploadQuery.GetUpload(call.name(), id, 0, Part.MAX_NUMBER));
    List<Part> parts = named.choose(progress.parts());
    long size = parts.stream().mapToLong(Part::size).sum();
    if (call.nonEmptyHeader("x-amz-mp-object-size")
        .filter(text -> Numbers.natural("x-amz-mp-object-size", text) != size)
        .isPresent()) {
      throw S3Error.INVALID_REQUEST.because(
          "the parts have " + size + " bytes, not x-amz-mp-object-size");
    }
    String etag = named.etag().orElseThrow();
    Optional<Checksum> checksum = checksum(call, progress.upload(), parts);
    List<UploadChange.Chosen> chosen =
        parts.stream()
            .map(part -> new UploadChange.Chosen(part.number(), part.manifest()))
            .toList();
    ObjectChange.Stored stored =
        catalog.change(
            new UploadChange.Complete(
                call.name(), id, chosen, etag, checksum, WriteHeaders.condition(call)));
    return reply(call, etag, checksum).version(stored);
  }

  private static Optional<Checksum> checksum(Call call, Upload upload, List<Part> parts) {
    Optional<Checksum> claimed = Checksums.in(call.request().headers());
    Optional<String> type = call.nonEmptyHeader(Checksums.TYPE_HEADER);
    Optional<Checksum> made =
        upload
            .checksum()
            .or(
                () ->
                    claimed.map(
                        sum ->
                            Checksums.plan(
                                sum.algorithm(), type.or(() -> Optional.of(sum.type().name())))))
            .map(plan -> Checksums.combine(plan, parts));
    if (made.isPresent()
        && type.isPresent()
        && !type.get().equalsIgnoreCase(made.get().type().name())) {
      throw S3Error.BAD_DIGEST.because(
          "the upload was created for a " + made.get().type() + " checksum");
    } else if (claimed.isPresent()
        && !withoutCount(claimed.get(), parts).equals(withoutCount(made.orElseThrow(), parts))) {
      throw S3Error.BAD_DIGEST.because(
          "the parts do not match the object's " + claimed.get().algorithm());
    }
    return made;
  }

  /** Clients may leave the number of parts off a composite checksum. */
  private static Checksum withoutCount(Checksum checksum, List<Part> parts) {
    return new Checksum(
        checksum.algorithm(), checksum.value().replaceFirst("-" + parts.size() + "$", ""));
  }

  /** The first answer again, if the key still holds the object that it made. */
  private Optional<Reply> repeat(Call call, UploadId id, PartList named) {
    Found object;
    try {
      object = Found.by(catalog, call);
    } catch (S3Exception gone) {
      return Optional.empty();
    }
    Content content = object.content();
    boolean same =
        content.layout() instanceof Layout.Parts parts
            && parts.list().equals(id)
            && named.etag().equals(Optional.of(content.etag()));
    return same
        ? Optional.of(reply(call, content.etag(), content.checksum()).version(object.reading()))
        : Optional.empty();
  }

  private static Reply reply(Call call, String etag, Optional<Checksum> checksum) {
    Xml xml =
        Xml.document("CompleteMultipartUploadResult")
            .add("Location", call.url())
            .add("Bucket", call.bucket())
            .add("Key", call.name().key())
            .add("ETag", Ids.quoted(etag));
    return Reply.xml(Checksums.addWithType(xml, checksum));
  }
}
