package io.onefold.admin.metrics;

import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.LongStream;
import org.HdrHistogram.Histogram;
import org.HdrHistogram.Recorder;

/**
 * The S3 port's meters: latency by operation and status, requests in flight, and bytes.
 * Thread-safe.
 */
final class S3TrafficMetrics {
  private static final List<Duration> BUCKETS =
      LongStream.of(1, 2, 5, 10, 25, 50, 100, 250, 500, 1_000, 2_500, 5_000, 15_000, 60_000)
          .mapToObj(Duration::ofMillis)
          .toList();
  private static final int DIGITS = 2;

  private record Outcome(String operation, int status) {}

  private final MeterRegistry registry;
  private final Map<Outcome, Timer> timers = new ConcurrentHashMap<>();
  private final Recorder recentMicros = new Recorder(DIGITS);
  private final AtomicInteger inFlight = new AtomicInteger();
  private final Counter received;
  private final Counter sent;

  S3TrafficMetrics(MeterRegistry registry) {
    this.registry = registry;
    received =
        Counter.builder("onefold.s3.received.bytes")
            .description("Bytes of S3 requests' bodies.")
            .register(registry);
    sent =
        Counter.builder("onefold.s3.sent.bytes")
            .description("Bytes of S3 responses' bodies.")
            .register(registry);
    Gauge.builder("onefold.s3.requests.in.flight", inFlight::get)
        .description("S3 requests that are being handled.")
        .register(registry);
  }

  Counter received() {
    return received;
  }

  Counter sent() {
    return sent;
  }

  void began() {
    inFlight.incrementAndGet();
  }

  void ended(String operation, int status, long nanos) {
    inFlight.decrementAndGet();
    timers
        .computeIfAbsent(new Outcome(operation, status), this::timer)
        .record(nanos, TimeUnit.NANOSECONDS);
    recentMicros.recordValue(Math.max(0, TimeUnit.NANOSECONDS.toMicros(nanos)));
  }

  /** Returns the latencies, in microseconds, of the requests that ended since the last call. */
  Histogram takeLatencies() {
    return recentMicros.getIntervalHistogram();
  }

  private Timer timer(Outcome outcome) {
    return Timer.builder("onefold.s3.request.duration")
        .description("From an S3 request's first byte to its response's last.")
        .tags("operation", outcome.operation(), "status", Integer.toString(outcome.status()))
        .serviceLevelObjectives(BUCKETS.toArray(Duration[]::new))
        .register(registry);
  }
}
