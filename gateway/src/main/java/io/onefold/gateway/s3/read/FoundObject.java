package io.onefold.gateway.s3.read;

import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.ObjectQuery;
import io.onefold.core.namespace.ObjectContent;
import io.onefold.core.namespace.ObjectMetadata;
import io.onefold.core.namespace.ObjectName;
import io.onefold.core.namespace.ObjectVersion;
import io.onefold.core.namespace.ReadPlan;
import io.onefold.core.namespace.RequestedRange;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.gateway.protocol.S3Dates;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.S3Exception;
import io.onefold.gateway.s3.request.AuthorizedRequest;
import io.onefold.gateway.s3.request.S3Reply;

/** A version that is an object, and not a delete marker. */
public record FoundObject(ObjectName name, ReadPlan plan, ObjectContent content) {
  /** Looks up the object that a request names, without locating its extents. */
  public static FoundObject lookUp(Catalog catalog, AuthorizedRequest request) {
    return lookUp(
        catalog,
        new ObjectQuery.Read(request.name(), request.version(), new RequestedRange.Whole(), false));
  }

  public static FoundObject lookUp(Catalog catalog, ObjectQuery.Read query) {
    ReadPlan plan;
    try {
      plan = catalog.query(query);
    } catch (Refusal e) {
      throw e.reason() == RefusalReason.NO_SUCH_KEY
          ? S3Exception.of(e).withHeader(S3Reply.DELETE_MARKER, false)
          : e;
    }
    ObjectVersion version = plan.version();
    if (version.content().isPresent()) {
      return new FoundObject(query.name(), plan, version.content().get());
    }
    S3Exception error =
        query.version().isPresent()
            ? S3Error.METHOD_NOT_ALLOWED
                .because("that version is a delete marker")
                .withHeader("Allow", "DELETE")
                .withHeader("Last-Modified", S3Dates.header(version.modifiedMillis()))
            : S3Error.NO_SUCH_KEY.because("the key's latest version is a delete marker");
    throw error
        .withHeader(S3Reply.DELETE_MARKER, true)
        .withHeader(S3Reply.VERSION_ID, version.id());
  }

  public ObjectMetadata metadata() {
    return plan.version().metadata();
  }

  public long modifiedMillis() {
    return plan.version().modifiedMillis();
  }
}
