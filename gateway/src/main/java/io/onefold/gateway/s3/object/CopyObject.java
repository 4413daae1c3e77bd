package io.onefold.gateway.s3.object;

import io.onefold.core.access.S3Action;
import io.onefold.core.block.DedupScope;
import io.onefold.core.catalog.BucketQuery;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.ObjectChange;
import io.onefold.core.catalog.ObjectQuery;
import io.onefold.core.namespace.Bucket;
import io.onefold.core.namespace.Checksum;
import io.onefold.core.namespace.ObjectContent;
import io.onefold.core.namespace.ObjectMetadata;
import io.onefold.core.namespace.RequestedRange;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.gateway.content.ContentStore;
import io.onefold.gateway.payload.ChecksumHeaders;
import io.onefold.gateway.payload.ChecksumInputStream;
import io.onefold.gateway.protocol.EtagText;
import io.onefold.gateway.protocol.S3Dates;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.XmlWriter;
import io.onefold.gateway.s3.encryption.EncryptedEtagConditions;
import io.onefold.gateway.s3.encryption.EncryptionHeaders;
import io.onefold.gateway.s3.encryption.ObjectEncryption;
import io.onefold.gateway.s3.encryption.ServerSideEncryption;
import io.onefold.gateway.s3.read.CopySourceResolver;
import io.onefold.gateway.s3.read.FoundObject;
import io.onefold.gateway.s3.request.AuthorizedRequest;
import io.onefold.gateway.s3.request.S3Reply;
import io.onefold.gateway.s3.request.StorageClassHeader;
import io.onefold.gateway.s3.request.TagSets;
import io.onefold.gateway.s3.request.WriteHeaders;
import java.io.IOException;
import java.util.Optional;

/**
 * Copies an object by sharing its manifests, without reading data. Only a copy into another dedup
 * scope or encryption, one under a customer key, one that changes whether the bytes may be patched,
 * or one that needs a new kind of checksum, writes the bytes again.
 */
public record CopyObject(Catalog catalog, ContentStore contentStore, ServerSideEncryption sse) {
  private static final int ATTEMPTS = 8;

  public S3Reply answer(AuthorizedRequest request) throws IOException {
    CopySourceResolver source = CopySourceResolver.of(request.head());
    Bucket target = request.settings();
    for (int attempt = 1; ; attempt++) {
      try {
        return copy(request, source, target);
      } catch (Refusal e) {
        // The source's manifest lost its last owner after the lookup, so retry.
        if (e.reason() != RefusalReason.MISSING || attempt == ATTEMPTS) {
          throw e;
        }
      }
    }
  }

  private S3Reply copy(AuthorizedRequest request, CopySourceResolver source, Bucket target)
      throws IOException {
    Optional<Checksum.Algorithm> algorithm =
        request.nonEmptyHeader(ChecksumHeaders.ALGORITHM_HEADER).map(ChecksumHeaders::algorithm);
    ObjectEncryption encryption = sse.forWrite(request.head(), target);
    FoundObject original =
        source.find(request.authorizer(), sse, new RequestedRange.Whole(), false);
    ObjectContent content = original.content();
    boolean hasChecksum =
        algorithm.isEmpty()
            || algorithm.equals(
                content
                    .checksum()
                    .filter(sum -> sum.type() == Checksum.Type.FULL_OBJECT)
                    .map(Checksum::algorithm));
    if (!hasChecksum || !mayShare(request, source, content, target, encryption)) {
      return rewrite(
          request,
          source.find(request.authorizer(), sse, new RequestedRange.Whole(), true),
          target,
          encryption,
          algorithm);
    }
    if (original.name().equals(request.name())
        && source.version().isEmpty()
        && !changesSomething(request)) {
      throw S3Error.INVALID_REQUEST.because(
          "a copy of an object onto itself must change something; send x-amz-metadata-directive: REPLACE");
    }
    ObjectChange.Stored stored =
        catalog.change(
            new ObjectChange.Share(
                request.name(),
                original.storedContent(),
                metadata(request, original),
                new EncryptedEtagConditions(sse)
                    .forCatalog(request.name(), WriteHeaders.condition(request))));
    return encryption.describe(reply(original, stored, content.etag(), content.checksum()));
  }

  private boolean mayShare(
      AuthorizedRequest request,
      CopySourceResolver source,
      ObjectContent content,
      Bucket target,
      ObjectEncryption encryption) {
    boolean optsOut = WriteHeaders.optsOutOfDedup(request);
    DedupScope wanted = encryption.storage(target.storage()).scope().withoutDedup();
    if (wanted.equals(DedupScope.CUSTOMER_KEY) || !wanted.equals(content.scope().withoutDedup())) {
      return false;
    } else if (optsOut && content.storage().isPresent() && !content.optedOut()) {
      // Shared content would not record the opt-out.
      return false;
    } else if (!content.scope().deduplicates()) {
      // Data stored without dedup has no scope, so compare the scopes of the buckets.
      return catalog
          .query(new BucketQuery.GetBucket(source.name().bucket()))
          .scope()
          .equals(target.scope());
    }
    return !optsOut
        && content
            .scope()
            .equals(wanted.isEncrypted() ? target.scope().encrypted() : target.scope())
        && content.allowsPatches() == target.policy().deltas();
  }

  private S3Reply rewrite(
      AuthorizedRequest request,
      FoundObject original,
      Bucket target,
      ObjectEncryption encryption,
      Optional<Checksum.Algorithm> algorithm)
      throws IOException {
    if (target.quotaBytes() > 0) {
      catalog.query(new ObjectQuery.CheckQuota(request.name(), original.content().size(), false));
    }
    try (ChecksumInputStream body =
        new ChecksumInputStream(
            original.open(contentStore),
            algorithm.or(() -> original.content().checksum().map(Checksum::algorithm)))) {
      ObjectChange.Stored stored =
          new PutObject(catalog, contentStore, sse)
              .store(request, target, encryption, body, metadata(request, original));
      return encryption.describe(
          reply(
              original,
              stored,
              encryption.etagOf(body.digests().etag()),
              body.digests().checksum()));
    }
  }

  private static boolean changesSomething(AuthorizedRequest request) {
    return replaces(request, "metadata")
        || replaces(request, "tagging")
        || EncryptionHeaders.arePresent(request.head())
        || request.nonEmptyHeader(ChecksumHeaders.ALGORITHM_HEADER).isPresent()
        || request.header(StorageClassHeader.HEADER).isPresent();
  }

  private static ObjectMetadata metadata(AuthorizedRequest request, FoundObject original) {
    if (!replaces(request, "tagging") && !original.metadata().tags().isEmpty()) {
      request
          .authorizer()
          .on(original.name(), CopySourceResolver.of(request.head()).version())
          .require(S3Action.GET_OBJECT_TAGGING);
    }
    return WriteHeaders.metadata(
        request,
        replaces(request, "metadata")
            ? WriteHeaders.headers(request)
            : original.metadata().headers(),
        replaces(request, "tagging") ? TagSets.inHeader(request) : original.metadata().tags());
  }

  private static boolean replaces(AuthorizedRequest request, String what) {
    String header = "x-amz-" + what + "-directive";
    return switch (request.nonEmptyHeader(header).orElse("COPY")) {
      case "COPY" -> false;
      case "REPLACE" -> true;
      default -> throw S3Error.INVALID_ARGUMENT.because(header + " is COPY or REPLACE");
    };
  }

  private static S3Reply reply(
      FoundObject original, ObjectChange.Stored stored, String etag, Optional<Checksum> checksum) {
    XmlWriter xml =
        XmlWriter.document("CopyObjectResult")
            .add("LastModified", S3Dates.xml(stored.modifiedMillis()))
            .add("ETag", EtagText.quoted(etag));
    return CopySourceResolver.describe(
            S3Reply.xml(ChecksumHeaders.addWithType(xml, checksum)), original)
        .version(stored)
        .expiration(stored.expiry());
  }
}
