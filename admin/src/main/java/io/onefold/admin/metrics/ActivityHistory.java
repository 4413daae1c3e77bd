package io.onefold.admin.metrics;

import io.onefold.core.catalog.BucketQuery;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.concurrent.Threads;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.topology.NodeReport;
import io.onefold.core.topology.Topology;
import io.onefold.core.topology.TopologyProvider;
import java.time.Clock;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.HdrHistogram.Histogram;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Samples traffic and space on a background thread, and keeps the latest samples in memory for the
 * dashboard's charts. Thread-safe. If the catalog is unavailable, a sample omits space.
 */
final class ActivityHistory implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(ActivityHistory.class);
  private static final Duration SAMPLE_INTERVAL = Duration.ofSeconds(5);
  private static final long MAX_SAMPLES = Duration.ofMinutes(30).dividedBy(SAMPLE_INTERVAL);

  private record Totals(long nanos, double received, double sent) {}

  private record Space(long logical, long stored, long disk) {}

  private final ScheduledExecutorService timer =
      Executors.newSingleThreadScheduledExecutor(Threads.named("activity"));
  private final Deque<ActivitySample> samples = new ArrayDeque<>();
  private final S3TrafficMetrics traffic;
  private final TopologyProvider directory;
  private final Catalog catalog;
  private final Clock clock;
  private Totals last;

  private ActivityHistory(
      S3TrafficMetrics traffic, TopologyProvider directory, Catalog catalog, Clock clock) {
    this.traffic = traffic;
    this.directory = directory;
    this.catalog = catalog;
    this.clock = clock;
    last = totals();
  }

  static ActivityHistory start(
      S3TrafficMetrics traffic, TopologyProvider directory, Catalog catalog, Clock clock) {
    ActivityHistory activity = new ActivityHistory(traffic, directory, catalog, clock);
    Future<?> unused =
        activity.timer.scheduleWithFixedDelay(
            activity::sample,
            SAMPLE_INTERVAL.toMillis(),
            SAMPLE_INTERVAL.toMillis(),
            TimeUnit.MILLISECONDS);
    return activity;
  }

  synchronized List<ActivitySample> samples() {
    return List.copyOf(samples);
  }

  private void sample() {
    Optional<Space> space = space();
    Totals now = totals();
    Histogram micros = traffic.takeLatencies();
    double seconds = (now.nanos() - last.nanos()) / 1e9;
    append(
        new ActivitySample(
            clock.instant().truncatedTo(ChronoUnit.SECONDS).toString(),
            Math.round(100 * micros.getTotalCount() / seconds) / 100.0,
            Math.round((now.received() - last.received()) / seconds),
            Math.round((now.sent() - last.sent()) / seconds),
            percentile(micros, 50),
            percentile(micros, 99),
            space.map(Space::logical).orElse(null),
            space.map(Space::stored).orElse(null),
            space.map(Space::disk).orElse(null)));
    last = now;
  }

  private synchronized void append(ActivitySample sample) {
    samples.addLast(sample);
    if (samples.size() > MAX_SAMPLES) {
      samples.removeFirst();
    }
  }

  private Totals totals() {
    return new Totals(System.nanoTime(), traffic.received().count(), traffic.sent().count());
  }

  /**
   * Uses the node reports that this process already has. Every process samples, so querying every
   * node would cost too much.
   */
  private Optional<Space> space() {
    try {
      Topology topology = directory.topology();
      return Optional.of(
          new Space(
              catalog.query(new BucketQuery.Totals()).logicalBytes(),
              topology.sum(NodeReport::storedBytes),
              topology.sum(NodeReport::diskBytes)));
    } catch (Refusal refusal) {
      LOG.debug("cannot read space usage; this sample omits it", refusal);
      return Optional.empty();
    }
  }

  private static @Nullable Double percentile(Histogram micros, double rank) {
    return micros.getTotalCount() == 0 ? null : micros.getValueAtPercentile(rank) / 1e6;
  }

  @Override
  public void close() {
    timer.shutdownNow();
  }
}
