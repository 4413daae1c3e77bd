package io.onefold.admin.metrics;

import static java.util.stream.Collectors.toMap;

import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.binder.jvm.JvmGcMetrics;
import io.micrometer.core.instrument.binder.jvm.JvmMemoryMetrics;
import io.micrometer.core.instrument.binder.jvm.JvmThreadMetrics;
import io.micrometer.core.instrument.binder.system.FileDescriptorMetrics;
import io.micrometer.core.instrument.binder.system.ProcessorMetrics;
import io.micrometer.core.instrument.binder.system.UptimeMetrics;
import io.micrometer.core.instrument.config.MeterFilter;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import io.onefold.admin.api.Readiness;
import io.onefold.core.admin.AdminOperations;
import io.onefold.core.admin.DaemonStatus;
import io.onefold.core.admin.Job;
import io.onefold.core.catalog.BucketQuery;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.LifecycleQuery;
import io.onefold.core.catalog.ManifestQuery;
import io.onefold.core.concurrent.Threads;
import io.onefold.core.namespace.BucketUsage;
import io.onefold.core.rpc.ProcessAddress;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.topology.TopologyProvider;
import io.onefold.http.ErrorResponder;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.eclipse.jetty.server.Handler;

/**
 * The metrics registry of one process; docs/monitoring.md lists the metrics. Thread-safe. A scrape
 * omits the gauges whose source times out or is refused.
 */
public final class MetricsRegistry implements AutoCloseable {
  /** How long a scrape waits for the cluster. What takes longer is left out of it. */
  private static final Duration SCRAPE_TIMEOUT = Duration.ofSeconds(4);

  /** Micrometer's own names that break Prometheus's conventions. */
  private static final Set<String> MISNAMED = Set.of("system.cpu.count", "process.cpu.time");

  private final PrometheusMeterRegistry registry =
      new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);

  /** The metrics whose labels name buckets. */
  private final PrometheusMeterRegistry bucketRegistry =
      new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);

  private final JvmGcMetrics gcMetrics = new JvmGcMetrics();
  private final ExecutorService readers = Executors.newCachedThreadPool(Threads.named("metrics"));
  private final List<GaugeGroup<?>> watched = new CopyOnWriteArrayList<>();
  private final Clock clock;
  private final S3TrafficMetrics traffic;
  private final ActivityHistory activity;

  /** Registers the metrics that every process has, and starts sampling activity. */
  public MetricsRegistry(
      String version,
      Readiness readiness,
      TopologyProvider directory,
      Catalog catalog,
      Clock clock) {
    this.clock = clock;
    registry.config().meterFilter(MeterFilter.deny(meter -> MISNAMED.contains(meter.getName())));
    Stream.of(
            gcMetrics,
            new JvmMemoryMetrics(),
            new JvmThreadMetrics(),
            new FileDescriptorMetrics(),
            new ProcessorMetrics(),
            new UptimeMetrics())
        .forEach(binder -> binder.bindTo(registry));
    Gauge.builder("onefold.build.info", () -> 1)
        .description("The release that this process runs.")
        .tag("version", version)
        .register(registry);
    watch(readiness::notReadyReasons)
        .add(
            "onefold.ready",
            "1 if this process can serve.",
            reasons -> GaugeGroup.flag(reasons.isEmpty()));
    traffic = new S3TrafficMetrics(registry);
    activity = ActivityHistory.start(traffic, directory, catalog, clock);
  }

  /** Wraps the handler of the S3 port. */
  public <H extends Handler & ErrorResponder> Handler measure(H s3) {
    return new S3MetricsRecorder(s3, s3, traffic);
  }

  /** Adds the whole cluster's figures. Each scrape asks every node, so few processes should. */
  public void watchCluster(AdminOperations operations, Catalog catalog, ProcessAddress self) {
    ClusterGauges.addSpace(watch(operations::stats));
    ClusterGauges.addBacklog(watch(() -> catalog.query(new ManifestQuery.Backlog())));
    GaugeGroup<List<Job>> jobs = watch(operations::jobs);
    ClusterGauges.addJobs(jobs);
    ClusterGauges.addScrub(jobs);

    GaugeGroup<List<BucketUsage>> buckets =
        watch(bucketRegistry, () -> catalog.query(new BucketQuery.ListBuckets()));
    BucketGauges.addSpace(buckets);
    BucketGauges.addPublic(buckets);
    BucketGauges.addLifecycle(
        watch(
            () ->
                catalog.query(
                    new LifecycleQuery.CountPending(clock.millis(), BucketGauges.MAX_COUNTED))));
    DedupRunCounters counters = new DedupRunCounters(registry, clock.millis(), self);
    ClusterGauges.addDaemon(
        watch(
            () -> {
              DaemonStatus daemon = operations.daemon();
              counters.count(daemon.runs());
              return daemon;
            }));
  }

  /** Adds the expiry of each certificate, which the source gives by the name of its port. */
  public void watchCertificates(Supplier<Map<String, Instant>> expiries) {
    watch(expiries)
        .addEach(
            "onefold.certificate.expiry.timestamp.seconds",
            "When the certificate that a port presents expires.",
            found ->
                found.entrySet().stream()
                    .collect(
                        toMap(
                            entry -> Tags.of("port", entry.getKey()),
                            entry -> entry.getValue().getEpochSecond())));
  }

  /** Adds a counter whose total is kept elsewhere, and read at each scrape. */
  public void count(String name, String help, LongSupplier total) {
    FunctionCounter.builder(name, this, any -> (double) total.getAsLong())
        .description(help)
        .register(registry);
  }

  /** Reads {@code source} at each scrape. While it is refused, its gauges are absent. */
  public <T> GaugeGroup<T> watch(Supplier<T> source) {
    return watch(registry, source);
  }

  private <T> GaugeGroup<T> watch(PrometheusMeterRegistry into, Supplier<T> source) {
    GaugeGroup<T> gauges = new GaugeGroup<>(into, source, readers);
    watched.add(gauges);
    return gauges;
  }

  /**
   * Returns the metrics in Prometheus's text format. Those that name a bucket are left out unless
   * {@code withBuckets}.
   */
  public String scrape(boolean withBuckets) {
    List<CompletableFuture<Runnable>> readings =
        watched.stream().map(gauges -> gauges.read(SCRAPE_TIMEOUT)).toList();
    List<Runnable> updates = readings.stream().map(Refusal::join).toList();
    synchronized (this) {
      updates.forEach(Runnable::run);
      return registry.scrape() + (withBuckets ? bucketRegistry.scrape() : "");
    }
  }

  /** Returns the samples of the last half hour, oldest first. */
  public List<ActivitySample> activity() {
    return activity.samples();
  }

  @Override
  public void close() {
    activity.close();
    readers.shutdownNow();
    gcMetrics.close();
    registry.close();
    bucketRegistry.close();
  }
}
