package io.onefold.oracle.client;

import io.onefold.core.concurrent.Threads;
import io.onefold.core.rpc.ProcessAddress;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.oracle.service.OracleConnection;
import io.onefold.oracle.service.OracleRequest;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.function.Function;
import java.util.function.LongSupplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Finds and caches the catalog's leader, and retries calls that fail with UNAVAILABLE until a
 * timeout. Other failures reach the caller at once. Thread-safe.
 */
final class LeaderFailoverCaller implements AutoCloseable {
  /** Longer than an election takes. */
  static final Duration RETRY_TIMEOUT = Duration.ofSeconds(10);

  private static final Duration PROBE_TIMEOUT = Duration.ofMillis(2_500);
  private static final Duration RETRY_INTERVAL = Duration.ofMillis(40);

  private final List<OracleConnection> connections;
  private final LongSupplier ticker;
  private final ExecutorService threads =
      Executors.newCachedThreadPool(Threads.named("catalog-probe"));
  private volatile @Nullable OracleConnection cachedLeader;
  private CompletableFuture<OracleConnection> search = CompletableFuture.failedFuture(stopping());
  private boolean inOutage;
  private long outageStartNanos;
  private long lastFailureNanos;

  /** {@code ticker} gives nanoseconds, as {@link System#nanoTime} does. */
  LeaderFailoverCaller(List<OracleConnection> connections, LongSupplier ticker) {
    this.ticker = ticker;
    this.connections = connections;
  }

  Optional<ProcessAddress> address() {
    return Optional.ofNullable(cachedLeader).map(OracleConnection::address);
  }

  /**
   * Makes an idempotent call, and retries it during an election. Once the catalog has had no leader
   * for {@link #RETRY_TIMEOUT}, calls fail after one search.
   */
  <R> R call(long startNanos, Function<OracleConnection, R> call) {
    while (true) {
      OracleConnection connection = cachedLeader;
      try {
        if (connection == null) {
          connection = Refusal.join(search());
        }
        return call.apply(connection);
      } catch (Refusal refusal) {
        if (refusal.reason() != RefusalReason.UNAVAILABLE
            || Thread.currentThread().isInterrupted()) {
          throw refusal;
        }
        if (recordFailure(connection, startNanos)) {
          throw connection == null
              ? refusal
              : new Refusal(
                  RefusalReason.UNAVAILABLE,
                  "the catalog's leader at "
                      + connection.address()
                      + " failed: "
                      + refusal.getMessage(),
                  refusal);
        }
        Threads.pause(RETRY_INTERVAL);
      }
    }
  }

  /** Records a failed call or search, and returns whether to give up. */
  private synchronized boolean recordFailure(
      @Nullable OracleConnection connection, long startNanos) {
    long now = ticker.getAsLong();
    if (connection != null && connection.equals(cachedLeader)) {
      cachedLeader = null;
    }
    // A call to the previous leader may fail after the new one was found. That is not an outage.
    if (cachedLeader == null) {
      if (!inOutage || now - lastFailureNanos > RETRY_TIMEOUT.toNanos()) {
        outageStartNanos = now;
      }
      inOutage = true;
      lastFailureNanos = now;
    }
    long waited = Math.max(now - startNanos, inOutage ? now - outageStartNanos : 0);
    return threads.isShutdown() || waited >= RETRY_TIMEOUT.toNanos();
  }

  /** Probes all oracles in parallel, so a hung one delays no other. Callers share one search. */
  private synchronized Future<OracleConnection> search() {
    if (threads.isShutdown()) {
      throw stopping();
    } else if (search.isDone()) {
      CompletableFuture<OracleConnection> next = new CompletableFuture<>();
      search = next;
      Queue<String> failures = new ConcurrentLinkedQueue<>();
      connections.forEach(connection -> threads.execute(() -> probe(connection, next, failures)));
    }
    return search;
  }

  private void probe(
      OracleConnection connection,
      CompletableFuture<OracleConnection> outcome,
      Queue<String> failures) {
    try {
      connection.call(new OracleRequest.Probe(), PROBE_TIMEOUT);
      found(connection, outcome);
    } catch (RuntimeException e) {
      String cause = Refusal.from(e).getMessage();
      String address = connection.address().toString();
      failures.add(
          cause.contains(address) && e.getCause() != null ? cause : address + ": " + cause);
      if (failures.size() == connections.size()) {
        String all = failures.stream().sorted().collect(Collectors.joining("; "));
        outcome.completeExceptionally(
            new Refusal(
                RefusalReason.UNAVAILABLE,
                "the catalog has no leader, which takes a majority of its oracles (" + all + ")"));
      }
    }
  }

  private synchronized void found(
      OracleConnection connection, CompletableFuture<OracleConnection> outcome) {
    if (!outcome.isDone()) {
      cachedLeader = connection;
      inOutage = false;
      outcome.complete(connection);
    }
  }

  static Refusal stopping() {
    return new Refusal(RefusalReason.UNAVAILABLE, "the process is stopping");
  }

  @Override
  public synchronized void close() {
    // First, or the interrupted probes would end the search as if the catalog had no leader.
    search.completeExceptionally(stopping());
    threads.shutdownNow();
    cachedLeader = null;
  }
}
