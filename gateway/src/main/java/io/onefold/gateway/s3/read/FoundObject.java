package io.onefold.gateway.s3.read;

import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.ObjectQuery;
import io.onefold.core.namespace.ObjectContent;
import io.onefold.core.namespace.ObjectMetadata;
import io.onefold.core.namespace.ObjectName;
import io.onefold.core.namespace.ObjectVersion;
import io.onefold.core.namespace.ReadPlan;
import io.onefold.core.namespace.RequestedRange;
import io.onefold.core.namespace.VersionId;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.gateway.authorization.RequestAuthorizer;
import io.onefold.gateway.content.ContentStore;
import io.onefold.gateway.protocol.S3Dates;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.S3Exception;
import io.onefold.gateway.s3.encryption.ObjectEncryption;
import io.onefold.gateway.s3.encryption.ServerSideEncryption;
import io.onefold.gateway.s3.request.AuthorizedRequest;
import io.onefold.gateway.s3.request.S3Reply;
import java.io.InputStream;
import java.util.Optional;
import java.util.function.Supplier;

/**
 * A version that is an object, and not a delete marker.
 *
 * @param content with its ETag and checksum as the catalog keeps them, until {@link #decrypted}
 */
public record FoundObject(
    ObjectName name, ReadPlan plan, ObjectContent content, ObjectEncryption encryption) {
  /**
   * Looks up the object that a request names, for an operation that is already allowed and reads no
   * data.
   */
  public static FoundObject lookUp(Catalog catalog, AuthorizedRequest request) {
    ObjectQuery.Read query =
        new ObjectQuery.Read(request.name(), request.version(), new RequestedRange.Whole(), false);
    return of(query.name(), query.version(), () -> catalog.query(query));
  }

  /**
   * Looks up the authorizer's object, which the caller must be allowed to read.
   *
   * @param locate whether to find its bytes too, for {@link #open}
   */
  public static FoundObject read(
      RequestAuthorizer authorizer, RequestedRange range, boolean locate) {
    return of(authorizer.name(), authorizer.version(), () -> authorizer.read(range, locate));
  }

  private static FoundObject of(
      ObjectName name, Optional<VersionId> wanted, Supplier<ReadPlan> lookUp) {
    ReadPlan plan;
    try {
      plan = lookUp.get();
    } catch (Refusal e) {
      throw e.reason() == RefusalReason.NO_SUCH_KEY
          ? S3Exception.of(e).withHeader(S3Reply.DELETE_MARKER, false)
          : e;
    }
    ObjectVersion version = plan.version();
    if (version.content().isPresent()) {
      return new FoundObject(name, plan, version.content().get(), ObjectEncryption.NONE);
    }
    S3Exception error =
        wanted.isPresent()
            ? S3Error.METHOD_NOT_ALLOWED
                .because("that version is a delete marker")
                .withHeader("Allow", "DELETE")
                .withHeader("Last-Modified", S3Dates.header(version.modifiedMillis()))
            : S3Error.NO_SUCH_KEY.because("the key's latest version is a delete marker");
    throw error
        .withHeader(S3Reply.DELETE_MARKER, true)
        .withHeader(S3Reply.VERSION_ID, version.id());
  }

  /** The object as clients see it. */
  public FoundObject decrypted(ObjectEncryption with) {
    return new FoundObject(name, plan, with.decrypt(content), with);
  }

  /** Decrypts it with the keys of a request that reads it. */
  public FoundObject decrypted(ServerSideEncryption sse, AuthorizedRequest request) {
    return decrypted(sse.forRead(request.head(), content));
  }

  /** The content as the catalog keeps it. */
  public ObjectContent storedContent() {
    return plan.version().content().orElseThrow();
  }

  /** Streams the bytes that the lookup located. */
  public InputStream open(ContentStore store) {
    return new ObjectRangeStream(encryption.contents(store), plan.slice().orElseThrow());
  }

  public ObjectMetadata metadata() {
    return plan.version().metadata();
  }

  public long modifiedMillis() {
    return plan.version().modifiedMillis();
  }
}
