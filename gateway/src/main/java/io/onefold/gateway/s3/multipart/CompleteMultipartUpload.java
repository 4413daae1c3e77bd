package io.onefold.gateway.s3.multipart;

import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.ObjectChange;
import io.onefold.core.catalog.UploadChange;
import io.onefold.core.catalog.UploadQuery;
import io.onefold.core.namespace.Checksum;
import io.onefold.core.namespace.MultipartPart;
import io.onefold.core.namespace.MultipartUpload;
import io.onefold.core.namespace.ObjectContent;
import io.onefold.core.namespace.ObjectLayout;
import io.onefold.core.namespace.UploadId;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.gateway.payload.ChecksumHeaders;
import io.onefold.gateway.protocol.NumberParser;
import io.onefold.gateway.protocol.RequestIdentifiers;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.S3Exception;
import io.onefold.gateway.protocol.XmlElement;
import io.onefold.gateway.protocol.XmlWriter;
import io.onefold.gateway.s3.read.FoundObject;
import io.onefold.gateway.s3.request.AuthorizedRequest;
import io.onefold.gateway.s3.request.S3Reply;
import io.onefold.gateway.s3.request.WriteHeaders;
import java.io.IOException;
import java.util.List;
import java.util.Optional;

/**
 * Makes an object of an upload's parts. Sent again, it gives the same answer and changes nothing.
 */
public record CompleteMultipartUpload(Catalog catalog) {
  public S3Reply answer(AuthorizedRequest call) throws IOException {
    UploadId id = call.upload();
    byte[] body =
        AuthorizedRequest.readAtMost(
            call.payload().openWithoutChecksum(), AuthorizedRequest.LARGE_XML_BYTES);
    PartList named = PartList.of(XmlElement.parse(body, "CompleteMultipartUpload"));
    try {
      return complete(call, id, named);
    } catch (Refusal e) {
      if (e.reason() != RefusalReason.NO_SUCH_UPLOAD) {
        throw e;
      }
      return repeat(call, id, named).orElseThrow(() -> e);
    }
  }

  private S3Reply complete(AuthorizedRequest call, UploadId id, PartList named) {
    UploadQuery.Progress progress =
        catalog.query(new UploadQuery.GetUpload(call.name(), id, 0, MultipartPart.MAX_NUMBER));
    List<MultipartPart> parts = named.choose(progress.parts());
    long size = parts.stream().mapToLong(MultipartPart::size).sum();
    if (call.nonEmptyHeader("x-amz-mp-object-size")
        .filter(text -> NumberParser.natural("x-amz-mp-object-size", text) != size)
        .isPresent()) {
      throw S3Error.INVALID_REQUEST.because(
          "the parts have " + size + " bytes, not x-amz-mp-object-size");
    }
    String etag = named.etag().orElseThrow();
    Optional<Checksum> checksum = checksum(call, progress.upload(), parts);
    List<UploadChange.ChosenPart> chosen =
        parts.stream()
            .map(part -> new UploadChange.ChosenPart(part.number(), part.manifest()))
            .toList();
    ObjectChange.Stored stored =
        catalog.change(
            new UploadChange.Complete(
                call.name(), id, chosen, etag, checksum, WriteHeaders.condition(call)));
    return reply(call, etag, checksum).version(stored);
  }

  private static Optional<Checksum> checksum(
      AuthorizedRequest call, MultipartUpload upload, List<MultipartPart> parts) {
    Optional<Checksum> claimed = ChecksumHeaders.in(call.request().headers());
    Optional<String> type = call.nonEmptyHeader(ChecksumHeaders.TYPE_HEADER);
    Optional<Checksum> made =
        upload
            .checksum()
            .or(
                () ->
                    claimed.map(
                        sum ->
                            ChecksumHeaders.plan(
                                sum.algorithm(), type.or(() -> Optional.of(sum.type().name())))))
            .map(plan -> ChecksumHeaders.combine(plan, parts));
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
  private static Checksum withoutCount(Checksum checksum, List<MultipartPart> parts) {
    return new Checksum(
        checksum.algorithm(), checksum.value().replaceFirst("-" + parts.size() + "$", ""));
  }

  /** The first answer again, if the key still holds the object that it made. */
  private Optional<S3Reply> repeat(AuthorizedRequest call, UploadId id, PartList named) {
    FoundObject object;
    try {
      object = FoundObject.by(catalog, call);
    } catch (S3Exception gone) {
      return Optional.empty();
    }
    ObjectContent content = object.content();
    boolean same =
        content.layout() instanceof ObjectLayout.Parts parts
            && parts.list().equals(id)
            && named.etag().equals(Optional.of(content.etag()));
    return same
        ? Optional.of(reply(call, content.etag(), content.checksum()).version(object.reading()))
        : Optional.empty();
  }

  private static S3Reply reply(AuthorizedRequest call, String etag, Optional<Checksum> checksum) {
    XmlWriter xml =
        XmlWriter.document("CompleteMultipartUploadResult")
            .add("Location", call.url())
            .add("Bucket", call.bucket())
            .add("Key", call.name().key())
            .add("ETag", RequestIdentifiers.quoted(etag));
    return S3Reply.xml(ChecksumHeaders.addWithType(xml, checksum));
  }
}
