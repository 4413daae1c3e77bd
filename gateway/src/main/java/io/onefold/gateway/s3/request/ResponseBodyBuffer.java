package io.onefold.gateway.s3.request;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.io.RetainableByteBuffer;
import org.eclipse.jetty.server.Response;

/**
 * Coalesces a response body's blocks into large writes. The buffer is direct; otherwise the JDK
 * would copy the bytes once more, and again after each partial socket write. Not thread-safe.
 */
final class ResponseBodyBuffer extends OutputStream {
  /** The largest that Jetty's pool keeps. */
  private static final int BUFFER_BYTES = 64 << 10;

  private final Response response;
  private final RetainableByteBuffer pooled;
  private final ByteBuffer buffer;

  /** Stays set after a failed write, which may still be reading the buffer. */
  private boolean sending;

  ResponseBodyBuffer(Response response, long length) {
    this.response = response;
    pooled =
        response
            .getRequest()
            .getComponents()
            .getByteBufferPool()
            .acquire((int) Math.min(length, BUFFER_BYTES), true);
    buffer = pooled.getByteBuffer().clear();
  }

  @Override
  public void write(int octet) throws IOException {
    write(new byte[] {(byte) octet});
  }

  @Override
  public void write(byte[] bytes, int offset, int length) throws IOException {
    int done = 0;
    while (done < length) {
      if (!buffer.hasRemaining()) {
        send(false);
      }
      int count = Math.min(length - done, buffer.remaining());
      buffer.put(bytes, offset + done, count);
      done += count;
    }
  }

  /** Sends the rest. A body that is closed without this is left incomplete. */
  void finish() throws IOException {
    send(true);
  }

  private void send(boolean last) throws IOException {
    sending = true;
    Content.Sink.write(response, last, buffer.flip());
    sending = false;
    buffer.clear();
  }

  @Override
  public void close() {
    if (!sending) {
      pooled.release();
    }
  }
}
