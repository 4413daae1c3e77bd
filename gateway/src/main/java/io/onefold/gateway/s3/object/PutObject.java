package io.onefold.gateway.s3.object;

import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.ObjectChange;
import io.onefold.core.catalog.ObjectQuery;
import io.onefold.core.namespace.Bucket;
import io.onefold.core.namespace.Checksum;
import io.onefold.core.namespace.ObjectMetadata;
import io.onefold.core.namespace.WriteCondition;
import io.onefold.core.namespace.WriteEncodingOptions;
import io.onefold.gateway.content.ContentStore;
import io.onefold.gateway.payload.ChecksumHeaders;
import io.onefold.gateway.payload.ChecksumInputStream;
import io.onefold.gateway.payload.PayloadDigests;
import io.onefold.gateway.s3.encryption.EncryptedEtagConditions;
import io.onefold.gateway.s3.encryption.ObjectEncryption;
import io.onefold.gateway.s3.encryption.ServerSideEncryption;
import io.onefold.gateway.s3.request.AuthorizedRequest;
import io.onefold.gateway.s3.request.QuotaPrecheckThreshold;
import io.onefold.gateway.s3.request.S3Reply;
import io.onefold.gateway.s3.request.WriteHeaders;
import java.io.IOException;
import java.util.Optional;

/** Streams a body to the nodes. One commit then makes it the key's latest version. */
public record PutObject(Catalog catalog, ContentStore contentStore, ServerSideEncryption sse) {
  public S3Reply answer(AuthorizedRequest request) throws IOException {
    ObjectMetadata metadata = WriteHeaders.metadata(request);
    ChecksumInputStream body = request.data(Optional.empty());
    Bucket bucket = request.settings();
    if (bucket.quotaBytes() > 0) {
      QuotaPrecheckThreshold.lengthOf(request)
          .ifPresent(
              length ->
                  catalog.query(
                      new ObjectQuery.CheckQuota(
                          request.name(), length, request.authorizer().hidesExistence())));
    }
    ObjectEncryption encryption = sse.forWrite(request.head(), bucket);
    ObjectChange.Stored stored = store(request, bucket, encryption, body, metadata);
    PayloadDigests digests = body.digests();
    return encryption
        .describe(S3Reply.ok())
        .etag(encryption.etagOf(digests.etag()))
        .version(stored)
        .expiration(stored.expiry())
        .checksum(digests.checksum())
        .headerIfPresent(ChecksumHeaders.TYPE_HEADER, digests.checksum().map(Checksum::type));
  }

  ObjectChange.Stored store(
      AuthorizedRequest request,
      Bucket bucket,
      ObjectEncryption encryption,
      ChecksumInputStream body,
      ObjectMetadata metadata)
      throws IOException {
    WriteCondition condition = WriteHeaders.condition(request);
    WriteEncodingOptions storage =
        encryption.storage(WriteHeaders.storage(request, bucket.storage()));
    try (ContentStore.Written written =
        encryption.contents(contentStore).write(body, storage, request.writesInline())) {
      PayloadDigests digests = body.digests();
      return catalog.change(
          new ObjectChange.Put(
              request.name(),
              written.manifest(),
              encryption.encrypt(encryption.etagOf(digests.etag())),
              encryption.encrypt(digests.checksum()),
              storage.scope(),
              metadata,
              new EncryptedEtagConditions(sse).forCatalog(request.name(), condition),
              request.authorizer().hidesExistence()));
    }
  }
}
