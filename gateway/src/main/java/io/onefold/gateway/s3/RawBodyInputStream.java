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
 * The raw body of a request. If the client expects {@code 100 Continue}, the first read sends it.
 * Not thread-safe. A stalled or truncated body throws an {@code S3Exception}.
 */
final class RawBodyInputStream extends BulkInputStream {
  private final InputStream in;
  private final Request request;
  private final Response response;
  private boolean mustSendContinue;
  private boolean partlyRead;

  RawBodyInputStream(Request request, Response response) {
    this.in = Content.Source.asInputStream(request);
    this.request = request;
    this.response = response;
    mustSendContinue =
        request.getConnectionMetaData().getHttpVersion() == HttpVersion.HTTP_1_1
            && request.getHeaders().contains(HttpHeader.EXPECT, "100-continue");
  }

  @Override
  protected int readSome(byte[] into, int offset, int length) {
    try {
      if (mustSendContinue) {
        mustSendContinue = false;
        sendContinue().join();
      }
      int read;
      do {
        read = in.read(into, offset, length);
      } while (read == 0);
      partlyRead = read > 0;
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
   * Sends {@code 100 Continue}. Jetty omits it if the body is empty or has already arrived, and
   * then closes the connection.
   */
  private CompletableFuture<Void> sendContinue() {
    if (request.getLength() != 0) {
      return response.writeInterim(HttpStatus.CONTINUE_100, HttpFields.EMPTY);
    }
    // For an empty body writeInterim does nothing, so this goes to the stream below it.
    Callback.Completable sent = new Callback.Completable();
    MetaData.Response interim =
        new MetaData.Response(
            HttpStatus.CONTINUE_100, null, HttpVersion.HTTP_1_1, HttpFields.EMPTY);
    request.addHttpStreamWrapper(
        stream -> {
          stream.send(null, interim, false, null, sent);
          return stream;
        });
    return sent;
  }

  /** Releases the buffer of a partly read body. */
  @Override
  public void close() throws IOException {
    if (partlyRead) {
      in.close();
    }
  }
}
