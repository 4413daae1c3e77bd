package io.onefold.admin.metrics;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toMap;

import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import io.onefold.core.admin.CoordinatorRunTotals;
import io.onefold.core.admin.DedupHintKind;
import io.onefold.core.admin.DedupRun;
import io.onefold.core.admin.RunTotals;
import io.onefold.core.admin.WorkState;
import io.onefold.core.rpc.ProcessAddress;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.ToDoubleFunction;
import java.util.function.ToLongFunction;
import java.util.stream.Stream;

/**
 * Turns the daemon's history, which is bounded and outlives a process, into counters that start at
 * zero and only rise. Dry runs are left out. Thread-safe.
 */
final class DedupRunCounters {
  /** The counter for one figure of a run. */
  private record RunCounter(ToDoubleFunction<DedupRun> value, Counter counter) {}

  private final List<RunCounter> counters = new ArrayList<>();
  private final Map<WorkState, Counter> ended = new EnumMap<>(WorkState.class);
  private final long sinceMillis;
  private final ProcessAddress self;
  private Map<Long, DedupRun> seen = Map.of();

  /** Counts the runs that begin from that time on. {@code self} is this process. */
  DedupRunCounters(MeterRegistry registry, long sinceMillis, ProcessAddress self) {
    this.sinceMillis = sinceMillis;
    this.self = self;
    addOwn(registry, "ranges", "Ranges that this process finished.", CoordinatorRunTotals::ranges);
    addOwn(
        registry,
        "lost.ranges",
        "Ranges that it failed to finish.",
        CoordinatorRunTotals::rangesLost);
    addOwn(registry, "busy.seconds", "How long it had a range.", work -> work.busyMillis() / 1e3);
    addOwn(registry, "moves", "Extents that its ranges moved.", CoordinatorRunTotals::extentsMoved);
    add(
        registry,
        "hints",
        "Extents, or features of extents, that nodes reported.",
        RunTotals::hints);
    add(
        registry,
        "hint.bytes",
        "What finding duplicates sent between nodes and daemon.",
        RunTotals::hintBytes);
    add(registry, "moves", "Extents that runs moved.", RunTotals::extentsMoved);
    add(registry, "sent.bytes", "Block data that moves sent.", RunTotals::bytesSent);
    add(
        registry,
        "freed.bytes",
        "The fall in stored bytes that runs brought about.",
        RunTotals::bytesFreed);
    Stream.of(WorkState.values())
        .filter(WorkState::isOver)
        .forEach(
            state ->
                ended.put(
                    state,
                    Counter.builder("onefold.dedup.runs")
                        .description("Runs that ended, by how.")
                        .tag("state", state.name().toLowerCase(Locale.ROOT))
                        .register(registry)));
  }

  /** Adds what has happened since the last call. */
  synchronized void count(List<DedupRun> history) {
    Map<Long, DedupRun> now =
        history.stream()
            .filter(run -> run.startedAtMillis() >= sinceMillis && !run.request().dryRun())
            .collect(toMap(DedupRun::id, run -> run));
    for (DedupRun run : now.values()) {
      DedupRun before = seen.get(run.id());
      for (RunCounter each : counters) {
        double earlier = before == null ? 0 : each.value().applyAsDouble(before);
        each.counter().increment(Math.max(0, each.value().applyAsDouble(run) - earlier));
      }
      if (run.state().isOver() && (before == null || !before.state().isOver())) {
        requireNonNull(ended.get(run.state())).increment();
      }
    }
    seen = now;
  }

  private void add(
      MeterRegistry registry, String name, String help, ToLongFunction<RunTotals> value) {
    for (DedupHintKind hint : DedupHintKind.values()) {
      counters.add(
          new RunCounter(
              run -> (double) valueOf(run, hint, value),
              Counter.builder("onefold.dedup." + name)
                  .description(help)
                  .tag("hint", hint.name().toLowerCase(Locale.ROOT))
                  .register(registry)));
    }
  }

  private void addOwn(
      MeterRegistry registry,
      String name,
      String help,
      ToDoubleFunction<CoordinatorRunTotals> value) {
    counters.add(
        new RunCounter(
            run ->
                run.coordinators().stream()
                    .filter(work -> work.address().equals(self.toString()))
                    .mapToDouble(value)
                    .sum(),
            Counter.builder("onefold.dedup.worker." + name).description(help).register(registry)));
  }

  private static long valueOf(DedupRun run, DedupHintKind hint, ToLongFunction<RunTotals> value) {
    return run.steps().stream()
        .filter(step -> step.hint() == hint)
        .map(DedupRun.Step::totals)
        .mapToLong(value)
        .sum();
  }
}
