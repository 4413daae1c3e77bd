package io.onefold.gateway.metrics;

import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.binder.jvm.JvmGcMetrics;
import io.micrometer.core.instrument.binder.jvm.JvmMemoryMetrics;
import io.micrometer.core.instrument.binder.jvm.JvmThreadMetrics;
import io.micrometer.core.instrument.binder.system.FileDescriptorMetrics;
import io.micrometer.core.instrument.binder.system.ProcessorMetrics;
import io.micrometer.core.instrument.binder.system.UptimeMetrics;
import io.micrometer.core.instrument.config.MeterFilter;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import io.onefold.core.admin.DaemonStatus;
import io.onefold.core.admin.Operations;
import io.onefold.core.admin.Readiness;
import io.onefold.core.call.Refusal;
import io.onefold.core.call.Threads;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.ManifestQuery;
import io.onefold.core.member.Directory;
import io.onefold.gateway.http.ErrorFormat;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.eclipse.jetty.server.Handler;

/** A process's metrics. docs/monitoring.md lists them. */
public final class Metrics implements AutoCloseable {
  /** How long a scrape waits for the cluster. What takes longer is left out of it. */
  private static final Duration PATIENCE = Duration.ofSeconds(4);

  /** Micrometer's own names that break Prometheus's conventions. */
  private static final Set<String> MISNAMED = Set.of("system.cpu.count", "process.cpu.time");

  private final PrometheusMeterRegistry registry =
      new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
  private final JvmGcMetrics collections = new JvmGcMetrics();
  private final ExecutorService readers = Executors.newCachedThreadPool(Threads.named("metrics"));
  private final List<Gauges<?>> watched = new CopyOnWriteArrayList<>();
  private final Clock clock;
  private final Traffic traffic;
  private final Activity activity;

  /** Begins to measure what every process has. */
  public Metrics(
      String version, Readiness readiness, Directory directory, Catalog catalog, Clock clock) {
    this.clock = clock;
    registry.config().meterFilter(MeterFilter.deny(meter -> MISNAMED.contains(meter.getName())));
    Stream.of(
            collections,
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
    watch(readiness::obstacles)
        .add(
            "onefold.ready",
            "1 if this process can serve.",
            obstacles -> Gauges.flag(obstacles.isEmpty()));
    traffic = new Traffic(registry);
    activity = Activity.start(traffic, directory, catalog, clock);
  }

  /** Wraps the handler of the S3 port. */
  public <H extends Handler & ErrorFormat> Handler measure(H s3) {
    return new MeasuredHandler(s3, s3, traffic);
  }

  /** Adds the whole cluster's figures. Each scrape asks every node, so few processes should. */
  public void watchCluster(Operations operations, Catalog catalog) {
    ClusterGauges.addSpace(watch(operations::stats));
    ClusterGauges.addBacklog(watch(() -> catalog.query(new ManifestQuery.Backlog())));
    ClusterGauges.addScrub(watch(operations::jobs));
    RunCounters counters = new RunCounters(registry, clock.millis());
    ClusterGauges.addDaemon(
        watch(
            () -> {
              DaemonStatus daemon = operations.daemon();
              counters.count(daemon.runs());
              return daemon;
            }));
  }

  /** Reads {@code source} at each scrape. While it is refused, its gauges are absent. */
  public <T> Gauges<T> watch(Supplier<T> source) {
    Gauges<T> gauges = new Gauges<>(registry, source, readers);
    watched.add(gauges);
    return gauges;
  }

  /** Everything, in Prometheus's text format. */
  public String scrape() {
    List<CompletableFuture<Runnable>> readings =
        watched.stream().map(gauges -> gauges.read(PATIENCE)).toList();
    List<Runnable> updates = readings.stream().map(Refusal::join).toList();
    synchronized (this) {
      updates.forEach(Runnable::run);
      return registry.scrape();
    }
  }

  /** The last half hour, oldest first. */
  public List<Sample> activity() {
    return activity.samples();
  }

  @Override
  public void close() {
    activity.close();
    readers.shutdownNow();
    collections.close();
    registry.close();
  }
}
