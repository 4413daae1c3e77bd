package io.onefold.http;

import java.io.IOException;
import java.nio.ByteBuffer;
import org.eclipse.jetty.io.AbstractConnection;
import org.eclipse.jetty.io.ByteBufferPool;
import org.eclipse.jetty.io.Connection;
import org.eclipse.jetty.io.RetainableByteBuffer;
import org.eclipse.jetty.server.HttpStream;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.util.BufferUtil;

/**
 * Takes over a connection after an answer that left the request's body unread, and discards what
 * the client still sends. Closing at once would reset the connection, and a client that sends its
 * whole body before it reads would never see the answer.
 *
 * <p>It closes when the client does, at the idle timeout, or after {@link #MAX_BYTES}. While it
 * waits it holds no thread and no buffer, and it does not count as a running request.
 */
public final class LingeringClose extends AbstractConnection implements Connection.UpgradeTo {
  /** S3's largest part, 5 GiB, with room for its framing. */
  private static final long MAX_BYTES = 6L << 30;

  private static final int BUFFER_BYTES = 64 << 10;

  private final ByteBufferPool buffers;
  private long discarded;

  private LingeringClose(Request request) {
    super(
        request.getConnectionMetaData().getConnection().getEndPoint(),
        request.getComponents().getExecutor());
    buffers = request.getComponents().getByteBufferPool();
  }

  /** Takes effect once the request is answered. The answer must say {@code Connection: close}. */
  public static void after(Request request) {
    LingeringClose next = new LingeringClose(request);
    request.addHttpStreamWrapper(
        stream ->
            new HttpStream.Wrapper(stream) {
              /**
               * Jetty fails a request whose body is unread, and then aborts its connection. It has
               * shut the output down by then if the whole answer was sent.
               */
              @Override
              public void failed(Throwable cause) {
                if (next.getEndPoint().isOpen() && next.getEndPoint().isOutputShutdown()) {
                  request.setAttribute(HttpStream.UPGRADE_CONNECTION_ATTRIBUTE, next);
                  super.succeeded();
                } else {
                  super.failed(cause);
                }
              }
            });
  }

  @Override
  public void onUpgradeTo(ByteBuffer unread) {
    discarded += unread.remaining();
  }

  @Override
  public void onOpen() {
    super.onOpen();
    fillInterested();
  }

  /** Reads once, so that a fast client does not keep the thread. */
  @Override
  public void onFillable() {
    RetainableByteBuffer buffer = buffers.acquire(BUFFER_BYTES, true);
    try {
      BufferUtil.clear(buffer.getByteBuffer());
      int read = getEndPoint().fill(buffer.getByteBuffer());
      discarded += read;
      if (read < 0 || discarded > MAX_BYTES) {
        close();
      } else {
        fillInterested();
      }
    } catch (IOException e) {
      getEndPoint().close(e);
    } finally {
      buffer.release();
    }
  }
}
