package io.onefold.cluster.wire;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.onefold.cluster.tls.ClusterTls;
import io.onefold.core.concurrent.Threads;
import io.onefold.core.rpc.ProcessAddress;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.ProtocolException;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.Semaphore;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import javax.net.ssl.SSLHandshakeException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Answers calls from other processes, with a thread for each connection. Thread-safe. A handler's
 * exception reaches the caller as a {@link Refusal}; a damaged frame closes its connection.
 */
public final class WireServer implements AutoCloseable {
  /** Answers a request, or throws a refusal. It may block. */
  public interface Handler {
    /** {@code callerFormat} is the newest format that the caller's release knows. */
    byte[] answer(byte[] request, int callerFormat);
  }

  private record RegisteredService(Handler handler, MemoryBudget budget) {}

  private static final Logger LOG = LoggerFactory.getLogger(WireServer.class);
  private static final int MAX_CONNECTIONS = 2048;
  private static final long BYTES_PER_SERVICE = 64 << 20;
  private static final Duration ADMISSION_TIMEOUT = Duration.ofSeconds(2);
  private static final Duration TRANSFER_TIMEOUT = Duration.ofSeconds(15);
  private static final Duration IDLE_TIMEOUT = Duration.ofMinutes(2);
  private static final Duration HANDLER_TIMEOUT = Duration.ofHours(1);
  private static final Duration CLOSE_TIMEOUT = Duration.ofSeconds(3);
  private static final Duration WARNING_INTERVAL = Duration.ofSeconds(30);

  private final ServerSocket listener;
  private final Optional<ClusterTls> tls;
  private final Map<Integer, RegisteredService> services = new ConcurrentHashMap<>();
  private final SocketWatchdog watchdog = new SocketWatchdog();
  private final Thread acceptor = Threads.named("wire-accept").newThread(this::accept);
  private final ExecutorService threads =
      new ThreadPoolExecutor(
          0, MAX_CONNECTIONS, 1, TimeUnit.MINUTES, new SynchronousQueue<>(), Threads.named("wire"));

  /** Each call under way holds a permit, so that closing can wait for all of them. */
  private final Semaphore calls = new Semaphore(MAX_CONNECTIONS);

  private volatile long nextWarningNanos = System.nanoTime();

  private WireServer(ServerSocket listener, Optional<ClusterTls> tls) {
    this.listener = listener;
    this.tls = tls;
  }

  /** Listens on {@code port}, which is a process's stream port or Raft port. */
  public static WireServer start(String bind, int port, Optional<ClusterTls> tls) {
    try {
      WireServer server = new WireServer(listen(new InetSocketAddress(bind, port)), tls);
      server.acceptor.start();
      return server;
    } catch (IOException e) {
      throw new Refusal(
          RefusalReason.UNAVAILABLE,
          "cannot listen on %s: %s; choose another --cluster-port or --bind"
              .formatted(new ProcessAddress(bind, port), e.getMessage()),
          e);
    }
  }

  private static ServerSocket listen(InetSocketAddress address) throws IOException {
    ServerSocket listener = new ServerSocket();
    try {
      listener.setReuseAddress(true);
      listener.bind(address, MAX_CONNECTIONS);
      return listener;
    } catch (IOException e) {
      listener.close();
      throw e;
    }
  }

  /** Sets a handler that treats the callers of all releases alike. */
  public void serve(WireServiceId service, Function<byte[], byte[]> handler) {
    serve(service, (request, callerFormat) -> handler.apply(request));
  }

  /** Sets a service's handler. Until then its calls are UNAVAILABLE. */
  public void serve(WireServiceId service, Handler handler) {
    services.put(
        service.ordinal(), new RegisteredService(handler, new MemoryBudget(BYTES_PER_SERVICE)));
  }

  private void accept() {
    while (!listener.isClosed()) {
      try {
        Socket socket = listener.accept();
        SocketWatchdog.Watch watch =
            watchdog.watch(socket, System.nanoTime() + TRANSFER_TIMEOUT.toNanos());
        try {
          threads.execute(() -> serveConnection(socket, watch));
        } catch (RejectedExecutionException e) {
          warn("refused a connection: " + MAX_CONNECTIONS + " are open");
          watch.close();
        }
      } catch (IOException e) {
        if (!listener.isClosed()) {
          warn("cannot accept a connection: " + e.getMessage());
          Threads.pause(Duration.ofMillis(100));
        }
      }
    }
  }

  private void serveConnection(Socket socket, SocketWatchdog.Watch watch) {
    try (watch) {
      FramedConnection connection = new FramedConnection(socket, tls, false);
      while (!listener.isClosed()) {
        watch.setTimeout(IDLE_TIMEOUT);
        FramedConnection.Header header = connection.readHeader();
        if (listener.isClosed() || !calls.tryAcquire()) {
          return;
        }
        try {
          watch.setTimeout(TRANSFER_TIMEOUT);
          dispatch(connection, header, watch);
        } finally {
          calls.release();
        }
      }
    } catch (SSLHandshakeException | ProtocolException e) {
      warn("refused " + socket.getRemoteSocketAddress() + ": " + e.getMessage());
    } catch (IOException | InterruptedException e) {
      LOG.debug("the connection from {} ended", socket.getRemoteSocketAddress(), e);
    }
  }

  private void dispatch(
      FramedConnection connection, FramedConnection.Header header, SocketWatchdog.Watch watch)
      throws IOException, InterruptedException {
    RegisteredService registered = services.get(header.kind());
    if (header.kind() == WireServiceId.HELLO.ordinal()) {
      connection.answerHello(header);
    } else if (registered == null) {
      connection.skipBody(header);
      refuse(
          connection,
          new Refusal(RefusalReason.UNAVAILABLE, "the process does not serve this yet"));
    } else if (registered.budget().tryAcquire(header.length(), ADMISSION_TIMEOUT)) {
      try {
        answer(connection, registered, connection.readBody(header), watch);
      } finally {
        registered.budget().release(header.length());
      }
    } else {
      connection.skipBody(header);
      refuse(
          connection,
          new Refusal(
              RefusalReason.OVERLOADED, "the process has too many calls in progress; retry later"));
    }
  }

  private static void answer(
      FramedConnection connection,
      RegisteredService registered,
      byte[] request,
      SocketWatchdog.Watch watch)
      throws IOException {
    byte[] reply;
    watch.setTimeout(HANDLER_TIMEOUT);
    try {
      reply =
          FramedConnection.requireFit(
              registered.handler().answer(request, connection.peerFormat()));
    } catch (RuntimeException e) {
      if (!(e instanceof Refusal)) {
        LOG.error("a call from another process failed", e);
      }
      watch.setTimeout(TRANSFER_TIMEOUT);
      refuse(connection, Refusal.from(e));
      return;
    }
    watch.setTimeout(TRANSFER_TIMEOUT);
    registered.budget().forceAcquire(reply.length);
    try {
      connection.write(FramedConnection.ANSWER, reply);
    } finally {
      registered.budget().release(reply.length);
    }
  }

  private static void refuse(FramedConnection connection, Refusal refusal) throws IOException {
    connection.write(refusal.reason().ordinal() + 1, refusal.getMessage().getBytes(UTF_8));
  }

  /** Logs at a limited rate, because a refused peer keeps retrying. */
  private void warn(String message) {
    if (System.nanoTime() - nextWarningNanos >= 0) {
      nextWarningNanos = System.nanoTime() + WARNING_INTERVAL.toNanos();
      LOG.warn("{}", message);
    }
  }

  /**
   * Stops listening, lets the calls under way finish for a few seconds, and closes all connections.
   */
  @Override
  public void close() {
    try {
      listener.close();
      acceptor.join();
      if (calls.tryAcquire(MAX_CONNECTIONS, CLOSE_TIMEOUT.toMillis(), TimeUnit.MILLISECONDS)) {
        calls.release(MAX_CONNECTIONS);
      }
    } catch (IOException e) {
      LOG.warn("cannot close {}", listener, e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    } finally {
      watchdog.close();
      threads.shutdown();
    }
  }
}
