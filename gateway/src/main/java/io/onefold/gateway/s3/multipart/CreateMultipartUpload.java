package io.onefold.gateway.s3.multipart;

import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.UploadChange;
import io.onefold.core.catalog.UploadQuery;
import io.onefold.core.codec.Formats;
import io.onefold.core.lifecycle.Expiry;
import io.onefold.core.namespace.Bucket;
import io.onefold.core.namespace.Checksum;
import io.onefold.core.namespace.ObjectMetadata;
import io.onefold.core.namespace.UploadId;
import io.onefold.core.namespace.WriteEncodingOptions;
import io.onefold.gateway.payload.ChecksumHeaders;
import io.onefold.gateway.payload.MultipartChecksums;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.XmlWriter;
import io.onefold.gateway.s3.encryption.ObjectEncryption;
import io.onefold.gateway.s3.encryption.ServerSideEncryption;
import io.onefold.gateway.s3.request.AuthorizedRequest;
import io.onefold.gateway.s3.request.S3Reply;
import io.onefold.gateway.s3.request.WriteHeaders;
import java.util.Optional;

/** Starts an upload. All its parts are stored by the policy that its bucket has now. */
public record CreateMultipartUpload(Catalog catalog, ServerSideEncryption sse) {
  public S3Reply answer(AuthorizedRequest request) {
    ObjectMetadata metadata = WriteHeaders.metadata(request);
    Optional<String> type = request.nonEmptyHeader(ChecksumHeaders.TYPE_HEADER);
    Optional<Checksum.Plan> plan =
        request
            .nonEmptyHeader(ChecksumHeaders.ALGORITHM_HEADER)
            .map(name -> MultipartChecksums.plan(ChecksumHeaders.algorithm(name), type));
    if (plan.isEmpty() && type.isPresent()) {
      throw S3Error.INVALID_REQUEST.because(
          ChecksumHeaders.TYPE_HEADER + " needs " + ChecksumHeaders.ALGORITHM_HEADER);
    }
    Bucket bucket = request.settings();
    ObjectEncryption encryption = sse.forWrite(request.head(), bucket);
    UploadId id =
        catalog.change(
            new UploadChange.Start(
                request.name(),
                recordable(encryption.storage(WriteHeaders.storage(request, bucket.storage()))),
                metadata,
                plan));
    Optional<Expiry> expiry =
        bucket.hasLifecycle()
            ? catalog.query(new UploadQuery.GetUpload(request.name(), id, 0, 0)).expiry()
            : Optional.empty();
    S3Reply reply =
        S3Reply.xml(
                XmlWriter.document("InitiateMultipartUploadResult")
                    .add("Bucket", request.bucket())
                    .add("Key", request.name().key())
                    .add("UploadId", id))
            .abortDate(expiry)
            .headerIfPresent(ChecksumHeaders.ALGORITHM_HEADER, plan.map(Checksum.Plan::algorithm))
            .headerIfPresent(ChecksumHeaders.TYPE_HEADER, plan.map(Checksum.Plan::type));
    return encryption.describe(reply);
  }

  /** Format 1 cannot record that an upload opted out of deduplication. */
  private WriteEncodingOptions recordable(WriteEncodingOptions storage) {
    return storage.optedOut() && catalog.format() == Formats.FIRST
        ? storage.atFirstFormat()
        : storage;
  }
}
