package io.onefold.gateway.s3;

import io.onefold.gateway.payload.BulkInputStream;
import io.onefold.gateway.protocol.S3Error;
import java.io.IOException;
import java.io.InputStream;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeoutException;
import org.eclipse.jetty.http.HttpException;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpStatus;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;

/**
 * The bytes that a client sends. One that waits to be asked for them is asked at the first read.
 */
final class RequestBody extends BulkInputStream {
  private final InputStream in;
  private final Response response;
  private boolean mustAsk;
  private boolean started;

  RequestBody(Request request, Response response) {
    this.in = Content.Source.asInputStream(request);
    this.response = response;
    // Jetty asks for all but an empty body. Without that answer, botocore misreads the next one.
    mustAsk =
        request.getLength() == 0
            && request.getHeaders().contains(HttpHeader.EXPECT, "100-continue");
  }

  @Override
  protected int readSome(byte[] into, int offset, int length) {
    try {
      if (mustAsk) {
        mustAsk = false;
        response.writeInterim(HttpStatus.CONTINUE_100, HttpFields.EMPTY).join();
      }
      int read;
      do {
        read = in.read(into, offset, length);
      } while (read == 0);
      started = read > 0;
      return read;
    } catch (IOException
        | CompletionException
        | HttpException.RuntimeException
        | HttpException.IllegalArgumentException e) {
      throw e.getCause() instanceof TimeoutException
          ? S3Error.REQUEST_TIMEOUT.because("the body stalled for too long")
          : S3Error.INCOMPLETE_BODY.because("the body ended before all of it was sent");
    }
  }

  /** Gives back the buffer of a body that was left half read. */
  @Override
  public void close() throws IOException {
    if (started) {
      in.close();
    }
  }
}
