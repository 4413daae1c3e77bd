package io.onefold.admin.metrics;

import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.MultiGauge;
import io.micrometer.core.instrument.Tags;
import io.onefold.core.rpc.Refusal;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Gauges whose values all come from one call to a source. If that call times out or is refused, the
 * scrape omits them. Add all gauges before the first scrape; after that it is thread-safe.
 */
public final class GaugeGroup<T> {
  private static final Logger LOG = LoggerFactory.getLogger(GaugeGroup.class);

  private final MeterRegistry registry;
  private final Supplier<T> source;
  private final Executor readers;
  private final Map<MultiGauge, Function<T, Map<Tags, ? extends Number>>> families =
      new HashMap<>();
  private CompletableFuture<Optional<T>> reading =
      CompletableFuture.completedFuture(Optional.empty());

  GaugeGroup(MeterRegistry registry, Supplier<T> source, Executor readers) {
    this.registry = registry;
    this.source = source;
    this.readers = readers;
  }

  public static int flag(boolean condition) {
    return condition ? 1 : 0;
  }

  public GaugeGroup<T> add(String name, String help, Function<T, Number> value) {
    return addEach(name, help, found -> Map.of(Tags.empty(), value.apply(found)));
  }

  /** Adds a gauge with a value for each set of labels that a reading has. */
  GaugeGroup<T> addEach(String name, String help, Function<T, Map<Tags, ? extends Number>> values) {
    families.put(MultiGauge.builder(name).description(help).register(registry), values);
    return this;
  }

  /**
   * Starts a read of the source, or joins the one in progress. Run the result to set the gauges.
   */
  synchronized CompletableFuture<Runnable> read(Duration timeout) {
    if (reading.isDone()) {
      reading = CompletableFuture.supplyAsync(this::readSource, readers);
    }
    return reading
        .copy()
        .completeOnTimeout(Optional.empty(), timeout.toMillis(), TimeUnit.MILLISECONDS)
        .thenApply(found -> () -> set(found));
  }

  private Optional<T> readSource() {
    try {
      return Optional.of(source.get());
    } catch (Refusal refusal) {
      LOG.debug("cannot read a gauge source; this scrape omits its gauges", refusal);
      return Optional.empty();
    }
  }

  private void set(Optional<T> found) {
    families.forEach(
        (gauge, values) -> {
          List<MultiGauge.Row<?>> rows = new ArrayList<>();
          found.ifPresent(
              reading ->
                  values
                      .apply(reading)
                      .forEach((labels, value) -> rows.add(MultiGauge.Row.of(labels, value))));
          gauge.register(rows, true);
        });
  }
}
