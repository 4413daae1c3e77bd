package io.onefold.admin.metrics;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toMap;

import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import io.onefold.core.admin.DedupHint;
import io.onefold.core.admin.DedupRun;
import io.onefold.core.admin.RunTotals;
import io.onefold.core.admin.WorkState;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.ToLongFunction;
import java.util.stream.Stream;

/**
 * Turns the daemon's history, which is bounded and outlives a process, into counters that start at
 * zero and only rise. Dry runs are left out. Thread-safe.
 */
final class RunCounters {
  /** The counter for one of a run's totals and one hint. */
  private record HintCounter(DedupHint hint, ToLongFunction<RunTotals> value, Counter counter) {}

  private final List<HintCounter> hintCounters = new ArrayList<>();
  private final Map<WorkState, Counter> ended = new EnumMap<>(WorkState.class);
  private final long sinceMillis;
  private Map<Long, DedupRun> seen = Map.of();

  /** Counts the runs that begin from that time on. */
  RunCounters(MeterRegistry registry, long sinceMillis) {
    this.sinceMillis = sinceMillis;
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
      for (HintCounter hintCounter : hintCounters) {
        long delta =
            valueOf(hintCounter, run) - (before == null ? 0 : valueOf(hintCounter, before));
        hintCounter.counter().increment((double) Math.max(0, delta));
      }
      if (run.state().isOver() && (before == null || !before.state().isOver())) {
        requireNonNull(ended.get(run.state())).increment();
      }
    }
    seen = now;
  }

  private void add(
      MeterRegistry registry, String name, String help, ToLongFunction<RunTotals> value) {
    for (DedupHint hint : DedupHint.values()) {
      hintCounters.add(
          new HintCounter(
              hint,
              value,
              Counter.builder("onefold.dedup." + name)
                  .description(help)
                  .tag("hint", hint.name().toLowerCase(Locale.ROOT))
                  .register(registry)));
    }
  }

  private static long valueOf(HintCounter hintCounter, DedupRun run) {
    return run.steps().stream()
        .filter(step -> step.hint() == hintCounter.hint())
        .map(DedupRun.Step::totals)
        .mapToLong(hintCounter.value())
        .sum();
  }
}
