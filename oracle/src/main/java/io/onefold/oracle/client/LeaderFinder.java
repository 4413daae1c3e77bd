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

/** Finds the catalog's leader, and repeats a call until one has answered it. */
final class LeaderFinder implements AutoCloseable {
  /** Longer than an election takes. */
  static final Duration PATIENCE = Duration.ofSeconds(10);

  private static final Duration PROBE = Duration.ofMillis(2_500);
  private static final Duration BETWEEN_SEARCHES = Duration.ofMillis(40);

  private final List<OracleConnection> links;
  private final LongSupplier ticker;
  private final ExecutorService threads =
      Executors.newCachedThreadPool(Threads.named("catalog-probe"));
  private volatile @Nullable OracleConnection known;
  private CompletableFuture<OracleConnection> search = CompletableFuture.failedFuture(stopping());
  private boolean lost;
  private long lostNanos;
  private long missedNanos;

  /** {@code ticker} gives nanoseconds, as {@link System#nanoTime} does. */
  LeaderFinder(List<OracleConnection> links, LongSupplier ticker) {
    this.ticker = ticker;
    this.links = links;
  }

  Optional<ProcessAddress> address() {
    return Optional.ofNullable(known).map(OracleConnection::address);
  }

  /**
   * Makes a call that is safe to repeat. It rides out an election; but once the catalog has been
   * without a leader for longer than that, calls give up after one look.
   */
  <R> R call(long startNanos, Function<OracleConnection, R> call) {
    while (true) {
      OracleConnection connection = known;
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
        if (missed(connection, startNanos)) {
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
        Threads.pause(BETWEEN_SEARCHES);
      }
    }
  }

  /** Notes a failure of a link, or of a search, and answers whether to give up. */
  private synchronized boolean missed(@Nullable OracleConnection connection, long startNanos) {
    long now = ticker.getAsLong();
    if (connection != null && connection.equals(known)) {
      known = null;
    }
    // A call that hung on the last leader may fail after the next was found, which is no outage.
    if (known == null) {
      if (!lost || now - missedNanos > PATIENCE.toNanos()) {
        lostNanos = now;
      }
      lost = true;
      missedNanos = now;
    }
    long waited = Math.max(now - startNanos, lost ? now - lostNanos : 0);
    return threads.isShutdown() || waited >= PATIENCE.toNanos();
  }

  /** Asks all oracles at once, so that one that hangs hides no other. Callers share a search. */
  private synchronized Future<OracleConnection> search() {
    if (threads.isShutdown()) {
      throw stopping();
    } else if (search.isDone()) {
      CompletableFuture<OracleConnection> next = new CompletableFuture<>();
      search = next;
      Queue<String> excuses = new ConcurrentLinkedQueue<>();
      links.forEach(connection -> threads.execute(() -> probe(connection, next, excuses)));
    }
    return search;
  }

  private void probe(
      OracleConnection connection,
      CompletableFuture<OracleConnection> outcome,
      Queue<String> excuses) {
    try {
      connection.call(new OracleRequest.Probe(), PROBE);
      found(connection, outcome);
    } catch (RuntimeException e) {
      String cause = Refusal.from(e).getMessage();
      String address = connection.address().toString();
      excuses.add(cause.contains(address) && e.getCause() != null ? cause : address + ": " + cause);
      if (excuses.size() == links.size()) {
        String all = excuses.stream().sorted().collect(Collectors.joining("; "));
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
      known = connection;
      lost = false;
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
    known = null;
  }
}
