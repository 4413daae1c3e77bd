package io.onefold.cluster.wire;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.onefold.cluster.tls.Tls;
import io.onefold.core.call.Address;
import io.onefold.core.call.Reason;
import io.onefold.core.call.Refusal;
import io.onefold.core.call.Threads;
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

/** Answers calls from other processes, with a thread for each connection. */
public final class WireServer implements AutoCloseable {
  /** Answers a request, or throws a refusal. It may block. */
  public interface Handler {
    /** {@code callerFormat} is the newest format that the caller's release knows. */
    byte[] answer(byte[] request, int callerFormat);
  }

  private record Served(Handler handler, Budget budget) {}

  private static final Logger LOG = LoggerFactory.getLogger(WireServer.class);
  private static final int MAX_CONNECTIONS = 2048;
  private static final long BYTES_PER_SERVICE = 64 << 20;
  private static final Duration ADMISSION = Duration.ofSeconds(2);
  private static final Duration TRANSFER = Duration.ofSeconds(15);
  private static final Duration IDLE = Duration.ofMinutes(2);
  private static final Duration HANDLING = Duration.ofHours(1);
  private static final Duration CLOSING = Duration.ofSeconds(3);
  private static final Duration BETWEEN_WARNINGS = Duration.ofSeconds(30);

  private final ServerSocket listener;
  private final Optional<Tls> tls;
  private final Map<Integer, Served> services = new ConcurrentHashMap<>();
  private final Watchdog watchdog = new Watchdog();
  private final Thread acceptor = Threads.named("wire-accept").newThread(this::accept);
  private final ExecutorService threads =
      new ThreadPoolExecutor(
          0, MAX_CONNECTIONS, 1, TimeUnit.MINUTES, new SynchronousQueue<>(), Threads.named("wire"));

  /** Each call under way holds a permit, so that closing can wait for all of them. */
  private final Semaphore calls = new Semaphore(MAX_CONNECTIONS);

  private volatile long nextWarningNanos = System.nanoTime();

  private WireServer(ServerSocket listener, Optional<Tls> tls) {
    this.listener = listener;
    this.tls = tls;
  }

  /** Listens on {@code port}, which is a process's stream port or Raft port. */
  public static WireServer start(String bind, int port, Optional<Tls> tls) {
    try {
      WireServer server = new WireServer(listen(new InetSocketAddress(bind, port)), tls);
      server.acceptor.start();
      return server;
    } catch (IOException e) {
      throw new Refusal(
          Reason.UNAVAILABLE,
          "cannot listen on %s: %s; choose another --cluster-port or --bind"
              .formatted(new Address(bind, port), e.getMessage()),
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
  public void serve(Service service, Function<byte[], byte[]> handler) {
    serve(service, (request, callerFormat) -> handler.apply(request));
  }

  /** Sets a service's handler. Until then its calls are UNAVAILABLE. */
  public void serve(Service service, Handler handler) {
    services.put(service.ordinal(), new Served(handler, new Budget(BYTES_PER_SERVICE)));
  }

  private void accept() {
    while (!listener.isClosed()) {
      try {
        Socket socket = listener.accept();
        Watchdog.Watch watch = watchdog.watch(socket, System.nanoTime() + TRANSFER.toNanos());
        try {
          threads.execute(() -> converse(socket, watch));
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

  private void converse(Socket socket, Watchdog.Watch watch) {
    try (watch) {
      Connection connection = new Connection(socket, tls, false);
      while (!listener.isClosed()) {
        watch.allow(IDLE);
        Connection.Header header = connection.readHeader();
        if (listener.isClosed() || !calls.tryAcquire()) {
          return;
        }
        try {
          watch.allow(TRANSFER);
          admit(connection, header, watch);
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

  private void admit(Connection connection, Connection.Header header, Watchdog.Watch watch)
      throws IOException, InterruptedException {
    Served served = services.get(header.kind());
    if (header.kind() == Service.HELLO.ordinal()) {
      connection.answerHello(header);
    } else if (served == null) {
      connection.skipBody(header);
      refuse(connection, new Refusal(Reason.UNAVAILABLE, "the process does not serve this yet"));
    } else if (served.budget().admit(header.length(), ADMISSION)) {
      try {
        answer(connection, served, connection.readBody(header), watch);
      } finally {
        served.budget().give(header.length());
      }
    } else {
      connection.skipBody(header);
      refuse(connection, new Refusal(Reason.OVERLOADED, "the process has too many calls at hand"));
    }
  }

  private static void answer(
      Connection connection, Served served, byte[] request, Watchdog.Watch watch)
      throws IOException {
    byte[] reply;
    watch.allow(HANDLING);
    try {
      reply = Connection.requireFit(served.handler().answer(request, connection.peerFormat()));
    } catch (RuntimeException e) {
      if (!(e instanceof Refusal)) {
        LOG.error("a call from another process failed", e);
      }
      watch.allow(TRANSFER);
      refuse(connection, Refusal.from(e));
      return;
    }
    watch.allow(TRANSFER);
    served.budget().take(reply.length);
    try {
      connection.write(Connection.ANSWER, reply);
    } finally {
      served.budget().give(reply.length);
    }
  }

  private static void refuse(Connection connection, Refusal refusal) throws IOException {
    connection.write(refusal.reason().ordinal() + 1, refusal.getMessage().getBytes(UTF_8));
  }

  /** A peer that is refused tries again and again, which must not fill the log. */
  private void warn(String message) {
    if (System.nanoTime() - nextWarningNanos >= 0) {
      nextWarningNanos = System.nanoTime() + BETWEEN_WARNINGS.toNanos();
      LOG.warn("{}", message);
    }
  }

  /** Stops listening, lets the calls under way finish for a few seconds, and hangs up. */
  @Override
  public void close() {
    try {
      listener.close();
      acceptor.join();
      if (calls.tryAcquire(MAX_CONNECTIONS, CLOSING.toMillis(), TimeUnit.MILLISECONDS)) {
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
