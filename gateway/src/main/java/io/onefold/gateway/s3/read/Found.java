package io.onefold.gateway.s3.read;

import io.onefold.core.call.Reason;
import io.onefold.core.call.Refusal;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.ObjectQuery;
import io.onefold.core.namespace.Content;
import io.onefold.core.namespace.Metadata;
import io.onefold.core.namespace.ObjectName;
import io.onefold.core.namespace.Reading;
import io.onefold.core.namespace.Span;
import io.onefold.core.namespace.Version;
import io.onefold.gateway.protocol.Dates;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.S3Exception;
import io.onefold.gateway.s3.call.Call;
import io.onefold.gateway.s3.call.Reply;

/** A version that is an object, and not a delete marker. */
public record Found(ObjectName name, Reading reading, Content content) {
  /** Finds the object that a call names, without learning where its bytes are. */
  public static Found by(Catalog catalog, Call call) {
    return by(catalog, new ObjectQuery.Read(call.name(), call.version(), new Span.Whole(), false));
  }

  public static Found by(Catalog catalog, ObjectQuery.Read query) {
    Reading reading;
    try {
      reading = catalog.query(query);
    } catch (Refusal e) {
      throw e.reason() == Reason.NO_SUCH_KEY
          ? S3Exception.of(e).with(Reply.DELETE_MARKER, false)
          : e;
    }
    Version version = reading.version();
    if (version.content().isPresent()) {
      return new Found(query.name(), reading, version.content().get());
    }
    S3Exception error =
        query.version().isPresent()
            ? S3Error.METHOD_NOT_ALLOWED
                .because("that version is a delete marker")
                .with("Allow", "DELETE")
                .with("Last-Modified", Dates.header(version.modifiedMillis()))
            : S3Error.NO_SUCH_KEY.because("the key's latest version is a delete marker");
    throw error.with(Reply.DELETE_MARKER, true).with(Reply.VERSION_ID, version.id());
  }

  public Metadata metadata() {
    return reading.version().metadata();
  }

  public long modifiedMillis() {
    return reading.version().modifiedMillis();
  }
}
