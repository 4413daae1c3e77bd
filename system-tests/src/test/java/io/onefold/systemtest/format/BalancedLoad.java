package io.onefold.systemtest.format;

import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.core.concurrent.Threads;
import io.onefold.core.rpc.Refusal;
import io.onefold.systemtest.audit.ContentPool;
import io.onefold.systemtest.audit.EventCounts;
import io.onefold.systemtest.audit.OperationHistory;
import io.onefold.systemtest.harness.HttpResult;
import io.onefold.systemtest.harness.HttpTestClient;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/**
 * Clients behind a load balancer. They write, read and delete through the gateways that are in
 * rotation, retry what fails, check every byte, and record how long a request kept failing.
 */
final class BalancedLoad implements AutoCloseable {
  static final String BUCKET = "load";

  private static final int CLIENTS = 3;
  private static final int CONTESTED_KEYS = 8;
  private static final Duration GIVE_UP_AFTER = Duration.ofMinutes(1);
  private static final String WRITE_HEADER = "x-amz-meta-write";

  final List<HttpTestClient> rotation = new CopyOnWriteArrayList<>();

  private final ContentPool pool = new ContentPool(1, 1_200_000);
  private final OperationHistory history = new OperationHistory();
  private final EventCounts counts = new EventCounts();
  private final AtomicLong longestFailureNanos = new AtomicLong();
  private final AtomicLong slowestNanos = new AtomicLong();
  private final ExecutorService threads = Threads.pool("client", CLIENTS, CLIENTS);
  private List<? extends Future<?>> clients = List.of();
  private volatile boolean stopping;

  void start() {
    clients =
        IntStream.range(0, CLIENTS)
            .mapToObj(seed -> threads.submit(() -> work(new Random(seed))))
            .toList();
  }

  /** Waits for the clients, and throws what any of them found wrong. */
  void stop() {
    stopping = true;
    clients.forEach(Refusal::join);
  }

  /** Reads every key, and checks each key's whole history. */
  void verifyAll() {
    Random random = new Random(0);
    history.keys().forEach(key -> retry(random, gateway -> read(gateway, key)));
    history.requireLinearizable();
  }

  /** From the start of a request's first failed try to the start of the try that succeeded. */
  Duration longestFailure() {
    return Duration.ofNanos(longestFailureNanos.get());
  }

  private void work(Random random) {
    while (!stopping) {
      String contested = "contested-" + random.nextInt(CONTESTED_KEYS);
      String kept = "kept-" + history.now();
      List<String> keys = history.keys();
      String any = keys.isEmpty() ? contested : keys.get(random.nextInt(keys.size()));
      switch (random.nextInt(8)) {
        case 0, 1 -> retry(random, gateway -> put(gateway, kept));
        case 2 -> retry(random, gateway -> put(gateway, contested));
        case 3 -> retry(random, gateway -> delete(gateway, contested));
        case 4 -> retry(random, gateway -> read(gateway, contested));
        default -> retry(random, gateway -> read(gateway, any));
      }
      Threads.pause(Duration.ofMillis(50));
    }
  }

  private void retry(Random random, Consumer<HttpTestClient> request) {
    long firstTry = System.nanoTime();
    for (long thisTry = firstTry; ; thisTry = System.nanoTime()) {
      List<HttpTestClient> gateways = List.copyOf(rotation);
      try {
        request.accept(gateways.get(random.nextInt(gateways.size())));
        longestFailureNanos.accumulateAndGet(thisTry - firstTry, Math::max);
        slowestNanos.accumulateAndGet(System.nanoTime() - firstTry, Math::max);
        counts.add("requests", 1);
        return;
      } catch (UncheckedIOException e) {
        counts.add("failed tries", 1);
        System.out.println("A try failed: " + e.getMessage());
        assertThat(Duration.ofNanos(System.nanoTime() - firstTry)).isLessThan(GIVE_UP_AFTER);
        Threads.pause(Duration.ofMillis(100));
      }
    }
  }

  private void put(HttpTestClient gateway, String key) {
    long write = history.now();
    history.write(
        key,
        write,
        () ->
            served(gateway.send("PUT", path(key), pool.get(write), WRITE_HEADER, "" + write)).ok());
  }

  private void delete(HttpTestClient gateway, String key) {
    history.write(
        key, OperationHistory.ABSENT, () -> served(gateway.send("DELETE", path(key), "")).ok());
  }

  private void read(HttpTestClient gateway, String key) {
    history.read(
        key,
        () -> {
          HttpResult answer = served(gateway.get(path(key)));
          if (answer.status() == 404) {
            return OperationHistory.ABSENT;
          }
          long write = Long.parseLong(answer.ok().header(WRITE_HEADER));
          assertThat(Arrays.mismatch(answer.bytes(), pool.get(write))).as(key).isEqualTo(-1);
          return write;
        });
  }

  /** A 503 is retried, as a broken connection is. Any other error fails the test. */
  private static HttpResult served(HttpResult answer) {
    if (answer.status() == 503) {
      throw new UncheckedIOException(new IOException(answer.toString()));
    }
    return answer;
  }

  private static String path(String key) {
    return "/" + BUCKET + "/" + key;
  }

  @Override
  public String toString() {
    return "%s%n%s%nlongest failure %d ms, slowest request %d ms"
        .formatted(
            counts,
            history,
            longestFailure().toMillis(),
            Duration.ofNanos(slowestNanos.get()).toMillis());
  }

  @Override
  public void close() {
    stopping = true;
    threads.shutdownNow();
  }
}
