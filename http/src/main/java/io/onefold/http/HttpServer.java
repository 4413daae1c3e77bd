package io.onefold.http;

import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpStatus;
import org.eclipse.jetty.http.UriCompliance;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.server.AbstractConnectionFactory;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.HttpConfiguration;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.server.SecureRequestCustomizer;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.server.handler.ErrorHandler;
import org.eclipse.jetty.server.handler.GracefulHandler;
import org.eclipse.jetty.server.handler.QoSHandler;
import org.eclipse.jetty.util.Callback;
import org.eclipse.jetty.util.ssl.SslContextFactory;
import org.eclipse.jetty.util.thread.QueuedThreadPool;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A Jetty server on one port. Each request runs on its own thread, so the handler must be
 * thread-safe and may block indefinitely. Requests beyond the {@link Limits} are answered 503.
 */
public final class HttpServer implements AutoCloseable {
  /**
   * The server's limits on concurrency and time.
   *
   * @param running requests that are handled at once, each on a thread
   * @param waiting requests that wait for their turn; more are answered 503
   * @param timeout how long a connection may be idle or stalled; a request waits at most half of
   *     this for its turn
   */
  public record Limits(int running, int waiting, Duration timeout) {
    public static final Limits DEFAULT = new Limits(128, 4096, Duration.ofSeconds(60));
  }

  private static final Logger LOG = LoggerFactory.getLogger(HttpServer.class);
  private static final int MAX_HEADER_BYTES = 32 << 10;
  private static final int INPUT_BUFFER_BYTES = 64 << 10;
  private static final int ACCEPT_QUEUE = 2048;
  private static final int SPARE_THREADS = 32;
  private static final Duration SHUTDOWN_TIMEOUT = Duration.ofSeconds(25);

  private final Server server;
  private final ServerConnector connector;
  private final GracefulHandler gracefulHandler;

  private HttpServer(String name, ListenAddress address, Limits limits, Handler handler) {
    QueuedThreadPool threads = new QueuedThreadPool(limits.running() + SPARE_THREADS, 4);
    threads.setName(name);
    threads.setStopTimeout(1000);
    server = new Server(threads);
    connector = connector(server, address);
    connector.setIdleTimeout(limits.timeout().toMillis());
    server.addConnector(connector);

    QoSHandler admission = new QoSHandler(new IdleTimeoutFilter(handler));
    admission.setMaxRequestCount(limits.running());
    admission.setMaxSuspendedRequestCount(limits.waiting());
    admission.setMaxSuspend(limits.timeout().dividedBy(2));
    gracefulHandler = new GracefulHandler(admission);
    server.setHandler(gracefulHandler);
    server.setErrorHandler(
        errors(handler instanceof ErrorResponder own ? own : HttpServer::plainError));
  }

  /** Starts to listen, or throws a {@link Refusal} that says why it cannot. */
  public static HttpServer start(String name, ListenAddress address, Handler handler) {
    return start(name, address, Limits.DEFAULT, handler);
  }

  public static HttpServer start(
      String name, ListenAddress address, Limits limits, Handler handler) {
    HttpServer http = new HttpServer(name, address, limits, handler);
    try {
      http.connector.open();
      http.server.start();
      return http;
    } catch (Exception e) {
      http.stop();
      Throwable cause = Objects.requireNonNullElse(e.getCause(), e);
      throw new Refusal(
          RefusalReason.CONFLICT,
          "cannot listen on %s:%d (%s): %s"
              .formatted(
                  address.host(),
                  address.port(),
                  name,
                  Objects.requireNonNullElse(cause.getMessage(), "no such address")),
          e);
    }
  }

  public int port() {
    return connector.getLocalPort();
  }

  /** Answers new requests with 503, gives those under way time to finish, and stops. */
  @Override
  public void close() {
    try {
      gracefulHandler.shutdown().get(SHUTDOWN_TIMEOUT.toMillis(), TimeUnit.MILLISECONDS);
    } catch (ExecutionException | TimeoutException e) {
      LOG.warn(
          "cutting off {} requests that did not finish", gracefulHandler.getCurrentRequestCount());
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    stop();
  }

  private void stop() {
    try {
      server.stop();
      connector.close();
    } catch (Exception e) {
      LOG.warn("the HTTP server did not stop cleanly", e);
    }
  }

  private static ServerConnector connector(Server server, ListenAddress address) {
    HttpConfiguration http = new HttpConfiguration();
    http.setUriCompliance(UriCompliance.UNSAFE);
    // Signatures cover header values exactly as they were sent.
    http.setHeaderCacheCaseSensitive(true);
    // Each request has its own signature, so a connection's cache of headers would only churn.
    http.setHeaderCacheSize(0);
    http.setSendServerVersion(false);
    http.setRequestHeaderSize(MAX_HEADER_BYTES);
    http.setMaxResponseHeaderSize(MAX_HEADER_BYTES);
    http.setInputBufferSize(INPUT_BUFFER_BYTES);
    SslContextFactory.Server tls = null;
    if (address.tls().isPresent()) {
      tls = address.tls().get().connections();
      http.addCustomizer(new SecureRequestCustomizer(false));
    }
    ServerConnector connector =
        new ServerConnector(
            server,
            1,
            -1,
            AbstractConnectionFactory.getFactories(tls, RawRequestTarget.connections(http)));
    connector.setHost(address.host());
    connector.setPort(address.port());
    connector.setAcceptQueueSize(ACCEPT_QUEUE);
    return connector;
  }

  private static Request.Handler errors(ErrorResponder responder) {
    return (request, response, done) -> {
      int status = response.getStatus();
      String message =
          status < HttpStatus.INTERNAL_SERVER_ERROR_500
                  && request.getAttribute(ErrorHandler.ERROR_MESSAGE) instanceof String cause
              ? cause
              : HttpStatus.getMessage(status);
      responder.writeError(request, response, done, status, message);
      return true;
    };
  }

  private static void plainError(
      Request request, Response response, Callback done, int status, String message) {
    response.setStatus(status);
    response.getHeaders().put(HttpHeader.CONTENT_TYPE, "text/plain; charset=utf-8");
    Content.Sink.write(response, true, message + "\n", done);
  }

  /**
   * Lets the idle timeout end a read or write that stalls, but not a handler that is still working.
   */
  private static final class IdleTimeoutFilter extends Handler.Wrapper {
    IdleTimeoutFilter(Handler handler) {
      super(handler);
    }

    @Override
    public boolean handle(Request request, Response response, Callback done) throws Exception {
      request.addIdleTimeoutListener(timeout -> false);
      return super.handle(request, response, done);
    }
  }
}
