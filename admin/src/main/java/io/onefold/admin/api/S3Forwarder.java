package io.onefold.admin.api;

import io.onefold.core.namespace.ObjectMetadata;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.http.RawRequestTarget;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Map;
import java.util.concurrent.Semaphore;
import java.util.regex.Pattern;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;
import org.jspecify.annotations.Nullable;

/**
 * Passes an authenticated admin request to the S3 handler, and makes its response safe for the
 * console's origin: whatever an object holds, a browser may only save it. Thread-safe. It blocks
 * while the body streams.
 */
final class S3Forwarder {
  /** The prefix under which the content headers of the S3 response are passed on. */
  private static final String ORIGINAL = "x-onefold-";

  /** Each request holds a thread of the admin port, which must keep some for probes. */
  private static final int MAX_REQUESTS = 64;

  /** The token, and what the browser says of the page, are no part of the S3 request. */
  private static final Pattern FORWARDED_HEADER =
      Pattern.compile("(content|if|x-amz|x-onefold)-.*|expect|range|transfer-encoding");

  /** With this type and no sniffing, no page can load an object as a script or a style sheet. */
  private static final Map<String, String> SAFE_HEADERS =
      Map.of(
          "Cache-Control", "no-store",
          "Content-Disposition", "attachment",
          "Content-Security-Policy", "default-src 'none'; frame-ancestors 'none'; sandbox",
          "Content-Type", "application/octet-stream",
          "Cross-Origin-Resource-Policy", "same-origin",
          "X-Content-Type-Options", "nosniff");

  private final Semaphore slots = new Semaphore(MAX_REQUESTS);
  private final Request.Handler s3;

  S3Forwarder(Request.Handler s3) {
    this.s3 = s3;
  }

  /** Completes {@code done}, unless it throws. */
  void forward(RawRequestTarget target, Request request, Response response, Callback done)
      throws IOException {
    if (!slots.tryAcquire()) {
      throw new Refusal(
          RefusalReason.OVERLOADED,
          "this admin port is serving " + MAX_REQUESTS + " S3 requests already; try again later");
    }
    try {
      Request forwarded = withS3Headers(request);
      target.replaceIn(forwarded);
      s3.handle(forwarded, asAttachment(forwarded, response), done);
    } catch (IOException e) {
      throw e;
    } catch (Exception e) {
      throw Refusal.from(e);
    } finally {
      slots.release();
    }
  }

  private static Request withS3Headers(Request request) {
    HttpFields.Mutable headers = HttpFields.build().put(HttpHeader.HOST, "localhost");
    request.getHeaders().stream()
        .filter(field -> FORWARDED_HEADER.matcher(field.getLowerCaseName()).matches())
        .forEach(headers::add);
    return new Request.Wrapper(request) {
      @Override
      public HttpFields getHeaders() {
        return headers;
      }
    };
  }

  private static Response asAttachment(Request request, Response response) {
    return new Response.Wrapper(request, response) {
      @Override
      public void write(boolean last, @Nullable ByteBuffer bytes, Callback done) {
        if (!isCommitted()) {
          replaceContentHeaders(getHeaders());
        }
        super.write(last, bytes, done);
      }
    };
  }

  private static void replaceContentHeaders(HttpFields.Mutable headers) {
    for (String name : ObjectMetadata.CONTENT_HEADERS) {
      String value = headers.get(name);
      if (value != null) {
        headers.remove(name).put(ORIGINAL + name, value);
      }
    }
    SAFE_HEADERS.forEach(headers::put);
  }
}
