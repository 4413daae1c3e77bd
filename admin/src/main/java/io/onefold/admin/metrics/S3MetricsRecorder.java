package io.onefold.admin.metrics;

import io.onefold.http.ErrorResponder;
import io.onefold.http.OperationName;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.concurrent.TimeoutException;
import org.eclipse.jetty.http.HttpStatus;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;
import org.jspecify.annotations.Nullable;

/**
 * Wraps the S3 handler to record each request's status and latency, and the body bytes in both
 * directions. Thread-safe. Failures of the wrapped handler pass through.
 */
final class S3MetricsRecorder extends Handler.Wrapper implements ErrorResponder {
  /** The operation label of a request that was rejected before its operation was identified. */
  private static final String UNKNOWN = "Unknown";

  /** Marks a request that is being counted. */
  private static final String COUNTED = S3MetricsRecorder.class.getName();

  /** The status of a response that its client did not wait for, as nginx logs it. */
  private static final int CLIENT_LEFT = 499;

  private final ErrorResponder errors;
  private final S3TrafficMetrics traffic;

  S3MetricsRecorder(Handler handler, ErrorResponder errors, S3TrafficMetrics traffic) {
    super(handler);
    this.errors = errors;
    this.traffic = traffic;
  }

  @Override
  public boolean handle(Request request, Response response, Callback done) throws Exception {
    count(request, response);
    Request counted = countingReads(request);
    return super.handle(counted, countingWrites(counted, response), done);
  }

  /**
   * Requests that are malformed or rejected for overload arrive here, bypassing {@link #handle}.
   */
  @Override
  public void writeError(
      Request request, Response response, Callback done, int status, String message) {
    if (request.getAttribute(COUNTED) == null) {
      traffic.began();
      traffic.ended(UNKNOWN, status, System.nanoTime() - request.getBeginNanoTime());
    }
    errors.writeError(request, response, done, status, message);
  }

  private void count(Request request, Response response) {
    request.setAttribute(COUNTED, true);
    traffic.began();
    Request.addCompletionListener(
        request,
        failure ->
            traffic.ended(
                OperationName.of(request).orElse(UNKNOWN),
                statusOf(response, failure),
                System.nanoTime() - request.getBeginNanoTime()));
  }

  /** An aborted response must not count as a success, even if it was sent with a success status. */
  private static int statusOf(Response response, @Nullable Throwable failure) {
    if (failure == null || response.getStatus() >= HttpStatus.BAD_REQUEST_400) {
      return response.getStatus();
    }
    Throwable cause =
        failure instanceof Request.Handler.AbortException ? failure.getCause() : failure;
    boolean byClient = cause instanceof IOException || cause instanceof TimeoutException;
    return byClient ? CLIENT_LEFT : HttpStatus.INTERNAL_SERVER_ERROR_500;
  }

  private Request countingReads(Request request) {
    return new Request.Wrapper(request) {
      @Override
      public Content.@Nullable Chunk read() {
        Content.Chunk chunk = super.read();
        if (chunk != null) {
          traffic.received().increment(chunk.remaining());
        }
        return chunk;
      }
    };
  }

  private Response countingWrites(Request request, Response response) {
    return new Response.Wrapper(request, response) {
      @Override
      public void write(boolean last, @Nullable ByteBuffer bytes, Callback done) {
        if (bytes != null) {
          traffic.sent().increment(bytes.remaining());
        }
        super.write(last, bytes, done);
      }
    };
  }
}
