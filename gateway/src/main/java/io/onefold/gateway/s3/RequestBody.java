package io.onefold.gateway.s3;

import io.onefold.gateway.payload.BulkInputStream;
import io.onefold.gateway.protocol.S3Error;
import java.io.IOException;
import java.io.InputStream;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeoutException;
import org.eclipse.jetty.http.HttpException;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpStatus;
import org.eclipse.jetty.http.HttpVersion;
import org.eclipse.jetty.http.MetaData;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;

/**
 * The bytes that a client sends. One that waits to be asked for them is asked at the first read.
 */
final class RequestBody extends BulkInputStream {
  private final InputStream in;
  private final Request request;
  private final Response response;
  private boolean mustAsk;
  private boolean started;

  RequestBody(Request request, Response response) {
    this.in = Content.Source.asInputStream(request);
    this.request = request;
    this.response = response;
    mustAsk =
        request.getConnectionMetaData().getHttpVersion() == HttpVersion.HTTP_1_1
            && request.getHeaders().contains(HttpHeader.EXPECT, "100-continue");
  }

  @Override
  protected int readSome(byte[] into, int offset, int length) {
    try {
      if (mustAsk) {
        mustAsk = false;
        ask().join();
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

  /**
   * Left to itself, Jetty does not ask for a body that is empty or has come already, and then
   * closes the connection.
   */
  private CompletableFuture<Void> ask() {
    if (request.getLength() != 0) {
      return response.writeInterim(HttpStatus.CONTINUE_100, HttpFields.EMPTY);
    }
    // For an empty body writeInterim does nothing, so this goes to the stream below it.
    Callback.Completable sent = new Callback.Completable();
    MetaData.Response go =
        new MetaData.Response(
            HttpStatus.CONTINUE_100, null, HttpVersion.HTTP_1_1, HttpFields.EMPTY);
    request.addHttpStreamWrapper(
        stream -> {
          stream.send(null, go, false, null, sent);
          return stream;
        });
    return sent;
  }

  /** Gives back the buffer of a body that was left half read. */
  @Override
  public void close() throws IOException {
    if (started) {
      in.close();
    }
  }
}
