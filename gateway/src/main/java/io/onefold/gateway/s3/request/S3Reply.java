package io.onefold.gateway.s3.request;

import io.onefold.core.catalog.ObjectChange;
import io.onefold.core.lifecycle.Expiry;
import io.onefold.core.namespace.Checksum;
import io.onefold.core.namespace.ReadPlan;
import io.onefold.core.namespace.VersionId;
import io.onefold.gateway.payload.ChecksumHeaders;
import io.onefold.gateway.protocol.EtagText;
import io.onefold.gateway.protocol.PercentEncoding;
import io.onefold.gateway.protocol.S3Dates;
import io.onefold.gateway.protocol.XmlWriter;
import io.onefold.http.LingeringClose;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.Optional;
import java.util.function.Supplier;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;
import org.jspecify.annotations.Nullable;

/** Builds an S3 response and sends it. Not thread-safe. */
public final class S3Reply {
  public static final String VERSION_ID = "x-amz-version-id";
  public static final String DELETE_MARKER = "x-amz-delete-marker";

  private final int status;
  private final HttpFields.Mutable headers = HttpFields.build();
  private byte[] document = {};
  private @Nullable Supplier<InputStream> stream;

  public S3Reply(int status) {
    this.status = status;
  }

  public static S3Reply ok() {
    return new S3Reply(200);
  }

  public static S3Reply noContent() {
    return new S3Reply(204);
  }

  public static S3Reply xml(XmlWriter xml) {
    return xml(200, xml);
  }

  public static S3Reply xml(int status, XmlWriter xml) {
    return document(status, "application/xml", xml.toBytes());
  }

  public static S3Reply document(int status, String contentType, byte[] document) {
    S3Reply reply = new S3Reply(status).header("Content-Type", contentType);
    reply.document = document;
    return reply.header("Content-Length", reply.document.length);
  }

  public S3Reply header(String name, Object value) {
    headers.put(name, value.toString());
    return this;
  }

  public S3Reply headerIfPresent(String name, Optional<?> value) {
    return value.isPresent() ? header(name, value.get()) : this;
  }

  public S3Reply etag(String etag) {
    return header("ETag", EtagText.quoted(etag));
  }

  public S3Reply checksum(Optional<Checksum> checksum) {
    return checksum
        .map(sum -> header(ChecksumHeaders.header(sum.algorithm()), sum.value()))
        .orElse(this);
  }

  /** Names the version that was read, if its bucket has versions. */
  public S3Reply version(ReadPlan plan) {
    return plan.versioned() ? header(VERSION_ID, plan.version().id()) : this;
  }

  /** Names the version that was written, unless it is the null version. */
  public S3Reply version(ObjectChange.Stored stored) {
    return stored.id().equals(VersionId.NULL) ? this : header(VERSION_ID, stored.id());
  }

  /** Tells when a lifecycle rule expires the object. */
  public S3Reply expiration(Optional<Expiry> expiry) {
    return headerIfPresent(
        "x-amz-expiration",
        expiry.map(
            found ->
                "expiry-date=\"%s\", rule-id=\"%s\""
                    .formatted(
                        S3Dates.header(found.dueMillis()),
                        PercentEncoding.encode(found.ruleId()))));
  }

  /** Tells when a lifecycle rule aborts the upload. */
  public S3Reply abortDate(Optional<Expiry> expiry) {
    return headerIfPresent(
            "x-amz-abort-date", expiry.map(found -> S3Dates.header(found.dueMillis())))
        .headerIfPresent(
            "x-amz-abort-rule-id", expiry.map(found -> PercentEncoding.encode(found.ruleId())));
  }

  /** Sets a streamed body, which is not opened for a HEAD. */
  public S3Reply body(long length, Supplier<InputStream> opener) {
    stream = opener;
    return header("Content-Length", length);
  }

  /**
   * Completes {@code done}, unless it throws. Nothing is sent before a body's first bytes are at
   * hand.
   */
  public void send(Request request, Response response, Callback done) throws IOException {
    response.setStatus(status);
    response.getHeaders().add(headers);
    if (!request.consumeAvailable()) {
      response.getHeaders().put(HttpHeader.CONNECTION, "close");
      LingeringClose.after(request);
    }
    if (stream != null
        && !request.getMethod().equals("HEAD")
        && headers.getLongField(HttpHeader.CONTENT_LENGTH) > 0) {
      try (InputStream in = stream.get();
          ResponseBodyBuffer out =
              new ResponseBodyBuffer(response, headers.getLongField(HttpHeader.CONTENT_LENGTH))) {
        in.transferTo(out);
        out.finish();
      }
      done.succeeded();
      return;
    }
    if (status == 304) {
      // Otherwise Jetty adds a Content-Length of 0, which caches would take for the object's.
      Content.Sink.write(response, false, ByteBuffer.allocate(0));
    }
    response.write(true, ByteBuffer.wrap(document), done);
  }
}
