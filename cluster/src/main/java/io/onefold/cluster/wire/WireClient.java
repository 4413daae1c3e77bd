package io.onefold.cluster.wire;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.onefold.cluster.tls.ClusterTls;
import io.onefold.core.codec.Formats;
import io.onefold.core.rpc.ProcessAddress;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.io.EOFException;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.ProtocolException;
import java.net.Socket;
import java.net.SocketException;
import java.time.Duration;
import java.util.Deque;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import javax.net.ssl.SSLException;

/**
 * Makes blocking calls to other processes over pooled connections. Thread-safe. A failed call
 * throws a {@link Refusal}.
 */
public final class WireClient implements AutoCloseable {
  /** The longest request or reply. */
  public static final int MAX_MESSAGE_BYTES = FramedConnection.MAX_FRAME_BYTES;

  /** Each service has its own pool, so that slow extent transfers cannot delay catalog calls. */
  private record Route(ProcessAddress to, WireServiceId service) {}

  private record Pool(Semaphore permits, Deque<PooledConnection> idle) {}

  private record PooledConnection(FramedConnection connection, SocketWatchdog.Watch watch) {}

  private static final int CALLS_PER_ROUTE = 128;
  private static final Duration IDLE_TIMEOUT = Duration.ofMinutes(1);

  private final Optional<ClusterTls> tls;
  private final Map<Route, Pool> pools = new ConcurrentHashMap<>();
  private final SocketWatchdog watchdog = new SocketWatchdog();

  public WireClient(Optional<ClusterTls> tls) {
    this.tls = tls;
  }

  /**
   * Returns the handler's reply, or throws its refusal. A peer that does not answer within the
   * timeout, for whatever cause, is UNAVAILABLE. One whose release lacks the service is FOREIGN. If
   * a pooled connection turns out to be dead, the request is sent once more on a new one, so a
   * handler may see it twice.
   */
  public byte[] call(ProcessAddress to, WireServiceId service, byte[] request, Duration timeout) {
    FramedConnection.requireFit(request);
    long deadline = System.nanoTime() + timeout.toNanos();
    Route route = new Route(to, service);
    Pool pool =
        pools.computeIfAbsent(
            route, key -> new Pool(new Semaphore(CALLS_PER_ROUTE), new ConcurrentLinkedDeque<>()));
    try {
      if (!pool.permits().tryAcquire(timeout.toNanos(), TimeUnit.NANOSECONDS)) {
        throw timeoutRefusal(to, timeout);
      }
    } catch (InterruptedException e) {
      throw Refusal.interrupted(e);
    }
    try {
      return send(route, pool, request, deadline);
    } catch (IOException e) {
      throw hasPassed(deadline)
          ? timeoutRefusal(to, timeout)
          : new Refusal(RefusalReason.UNAVAILABLE, "cannot reach " + to + ": " + describe(e), e);
    } finally {
      pool.permits().release();
    }
  }

  private byte[] send(Route route, Pool pool, byte[] request, long deadline) throws IOException {
    PooledConnection pooled;
    do {
      pooled = pool.idle().pollFirst();
    } while (pooled != null && pooled.watch().isClosed());
    if (pooled != null) {
      try {
        return exchange(pooled, route, pool, request, deadline);
      } catch (EOFException | SocketException | SSLException e) {
        if (hasPassed(deadline) || Thread.currentThread().isInterrupted()) {
          throw e;
        }
      }
    }
    return exchange(connect(route, deadline), route, pool, request, deadline);
  }

  private PooledConnection connect(Route route, long deadline) throws IOException {
    Socket socket = new Socket();
    SocketWatchdog.Watch watch = watchdog.watch(socket, deadline);
    watch.setDeadline(deadline, Thread.currentThread());
    try {
      // Without this, the port that the system picks for us could not be listened on for a while.
      socket.setReuseAddress(true);
      socket.connect(new InetSocketAddress(route.to().host(), route.service().portAt(route.to())));
      if (socket.getLocalSocketAddress().equals(socket.getRemoteSocketAddress())) {
        throw new SocketException("nothing listens there");
      }
      FramedConnection connection = new FramedConnection(socket, tls, true);
      connection.sendHello();
      return new PooledConnection(connection, watch);
    } catch (IOException e) {
      watch.close();
      throw e;
    }
  }

  private static byte[] exchange(
      PooledConnection pooled, Route route, Pool pool, byte[] request, long deadline)
      throws IOException {
    FramedConnection.Header header;
    byte[] reply;
    pooled.watch().setDeadline(deadline, Thread.currentThread());
    try {
      pooled.connection().write(route.service().ordinal(), request);
      header = pooled.connection().readHeader();
      reply = pooled.connection().readBody(header);
    } catch (IOException e) {
      pooled.watch().close();
      throw e;
    }
    pooled.watch().setTimeout(IDLE_TIMEOUT);
    pool.idle().addFirst(pooled);
    if (header.kind() == FramedConnection.ANSWER) {
      return reply;
    } else if (pooled.connection().peerFormat() < Formats.neededBy(route.service())) {
      throw new Refusal(
          RefusalReason.FOREIGN, route.to() + " runs a release that is too old for this call");
    } else if (header.kind() > RefusalReason.values().length) {
      throw new ProtocolException("a reply is of the unknown kind " + header.kind());
    }
    throw new Refusal(RefusalReason.values()[header.kind() - 1], new String(reply, UTF_8));
  }

  private static boolean hasPassed(long deadline) {
    return System.nanoTime() - deadline >= 0;
  }

  private static Refusal timeoutRefusal(ProcessAddress to, Duration timeout) {
    return new Refusal(
        RefusalReason.UNAVAILABLE, to + " gave no answer in " + timeout.toMillis() + " ms");
  }

  private static String describe(IOException failure) {
    if (failure instanceof SSLException) {
      return "TLS failed (" + failure.getMessage() + "); both ends need one cluster's certificates";
    }
    return failure instanceof EOFException
        ? "it closed the connection"
        : String.valueOf(failure.getMessage());
  }

  /** Closes all connections. Calls in progress, and later ones, are UNAVAILABLE. */
  @Override
  public void close() {
    watchdog.close();
  }
}
