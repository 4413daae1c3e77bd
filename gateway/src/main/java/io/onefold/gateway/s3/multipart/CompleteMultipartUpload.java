package io.onefold.gateway.s3.multipart;

import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.ObjectChange;
import io.onefold.core.catalog.UploadChange;
import io.onefold.core.catalog.UploadQuery;
import io.onefold.core.namespace.Checksum;
import io.onefold.core.namespace.MultipartPart;
import io.onefold.core.namespace.MultipartUpload;
import io.onefold.core.namespace.ObjectContent;
import io.onefold.core.namespace.ObjectManifests;
import io.onefold.core.namespace.UploadId;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.gateway.payload.ChecksumHeaders;
import io.onefold.gateway.payload.MultipartChecksums;
import io.onefold.gateway.protocol.EtagText;
import io.onefold.gateway.protocol.NumberParser;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.S3Exception;
import io.onefold.gateway.protocol.XmlElement;
import io.onefold.gateway.protocol.XmlWriter;
import io.onefold.gateway.s3.encryption.EncryptedEtagConditions;
import io.onefold.gateway.s3.encryption.ObjectEncryption;
import io.onefold.gateway.s3.encryption.ServerSideEncryption;
import io.onefold.gateway.s3.read.FoundObject;
import io.onefold.gateway.s3.request.AuthorizedRequest;
import io.onefold.gateway.s3.request.S3Reply;
import io.onefold.gateway.s3.request.WriteHeaders;
import java.io.IOException;
import java.util.List;
import java.util.Optional;

/**
 * Assembles an upload's parts into an object. A retry gets the same response and changes nothing.
 */
public record CompleteMultipartUpload(Catalog catalog, ServerSideEncryption sse) {
  public S3Reply answer(AuthorizedRequest request) throws IOException {
    UploadId id = request.upload();
    byte[] body =
        AuthorizedRequest.readAtMost(
            request.payload().openWithoutChecksum(), AuthorizedRequest.LARGE_XML_BYTES);
    CompletionPartList partList =
        CompletionPartList.of(XmlElement.parse(body, "CompleteMultipartUpload"));
    try {
      return complete(request, id, partList);
    } catch (Refusal e) {
      if (e.reason() != RefusalReason.NO_SUCH_UPLOAD) {
        throw e;
      }
      return replyToRetry(request, id, partList).orElseThrow(() -> e);
    }
  }

  private S3Reply complete(AuthorizedRequest request, UploadId id, CompletionPartList partList) {
    UploadQuery.Progress progress =
        catalog.query(new UploadQuery.GetUpload(request.name(), id, 0, MultipartPart.MAX_NUMBER));
    ObjectEncryption encryption = sse.forPartList(request.head(), progress.upload().storage());
    if (progress.upload().checksum().isPresent() || partList.hasChecksums()) {
      encryption.requireChecksumKey();
    }
    List<MultipartPart> parts = partList.choose(encryption.decrypt(progress.parts()));
    long size = parts.stream().mapToLong(MultipartPart::size).sum();
    if (request
        .nonEmptyHeader("x-amz-mp-object-size")
        .filter(text -> NumberParser.nonNegative("x-amz-mp-object-size", text) != size)
        .isPresent()) {
      throw S3Error.INVALID_REQUEST.because(
          "the parts have " + size + " bytes, not x-amz-mp-object-size");
    }
    String etag = partList.etag().orElseThrow();
    Optional<Checksum> checksum = checksum(request, progress.upload(), parts);
    List<UploadChange.ChosenPart> chosen =
        parts.stream()
            .map(part -> new UploadChange.ChosenPart(part.number(), part.manifest()))
            .toList();
    ObjectChange.Stored stored =
        catalog.change(
            new UploadChange.Complete(
                request.name(),
                id,
                chosen,
                encryption.encrypt(etag),
                encryption.encrypt(checksum),
                new EncryptedEtagConditions(sse)
                    .forCatalog(request.name(), WriteHeaders.condition(request))));
    return encryption
        .describe(reply(request, etag, checksum))
        .version(stored)
        .expiration(stored.expiry());
  }

  private static Optional<Checksum> checksum(
      AuthorizedRequest request, MultipartUpload upload, List<MultipartPart> parts) {
    Optional<Checksum> claimed = ChecksumHeaders.in(request.head().headers());
    Optional<String> type = request.nonEmptyHeader(ChecksumHeaders.TYPE_HEADER);
    Optional<Checksum> computed =
        upload
            .checksum()
            .or(
                () ->
                    claimed.map(
                        sum ->
                            MultipartChecksums.plan(
                                sum.algorithm(), type.or(() -> Optional.of(sum.type().name())))))
            .map(plan -> MultipartChecksums.combine(plan, parts));
    if (computed.isPresent()
        && type.isPresent()
        && !type.get().equalsIgnoreCase(computed.get().type().name())) {
      throw S3Error.BAD_DIGEST.because(
          "the upload was created for a " + computed.get().type() + " checksum");
    } else if (claimed.isPresent()
        && !withoutCount(claimed.get(), parts)
            .equals(withoutCount(computed.orElseThrow(), parts))) {
      throw S3Error.BAD_DIGEST.because(
          "the parts do not match the object's " + claimed.get().algorithm());
    }
    return computed;
  }

  /** Clients may leave the number of parts off a composite checksum. */
  private static Checksum withoutCount(Checksum checksum, List<MultipartPart> parts) {
    return new Checksum(
        checksum.algorithm(), checksum.value().replaceFirst("-" + parts.size() + "$", ""));
  }

  /**
   * Rebuilds the original response for a retry, if the key still holds the object that the upload
   * created.
   */
  private Optional<S3Reply> replyToRetry(
      AuthorizedRequest request, UploadId id, CompletionPartList partList) {
    FoundObject object;
    try {
      object = FoundObject.lookUp(catalog, request);
    } catch (S3Exception gone) {
      return Optional.empty();
    }
    if (!(object.content().layout() instanceof ObjectManifests.Parts parts
        && parts.list().equals(id))) {
      return Optional.empty();
    }
    ObjectEncryption encryption =
        object
            .content()
            .storage()
            .map(storage -> sse.forPartList(request.head(), storage))
            .orElse(ObjectEncryption.NONE);
    ObjectContent content = encryption.decrypt(object.content());
    return partList.etag().equals(Optional.of(content.etag()))
        ? Optional.of(
            encryption
                .describe(reply(request, content.etag(), content.checksum()))
                .version(object.plan())
                .expiration(object.plan().expiry()))
        : Optional.empty();
  }

  private static S3Reply reply(
      AuthorizedRequest request, String etag, Optional<Checksum> checksum) {
    XmlWriter xml =
        XmlWriter.document("CompleteMultipartUploadResult")
            .add("Location", request.url())
            .add("Bucket", request.bucket())
            .add("Key", request.name().key())
            .add("ETag", EtagText.quoted(etag));
    return S3Reply.xml(ChecksumHeaders.addWithType(xml, checksum));
  }
}
