package io.onefold.admin.json;

import com.fasterxml.jackson.annotation.JsonUnwrapped;
import io.onefold.core.admin.DedupHint;
import io.onefold.core.admin.DedupRun;
import io.onefold.core.admin.RunTotals;
import io.onefold.core.admin.WorkState;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A run, with its totals at the top level.
 *
 * @param startedAt in ISO 8601
 * @param steps one for each hint that has begun
 */
public record RunJson(
    String id,
    WorkState state,
    @JsonUnwrapped RunTotals total,
    double seconds,
    boolean dryRun,
    boolean scheduled,
    String startedAt,
    List<DedupHint> requestedHints,
    List<Step> steps,
    @Nullable String error) {

  /** The totals of one hint within a run. */
  public record Step(DedupHint hint, @JsonUnwrapped RunTotals totals) {}

  public static RunJson of(DedupRun run) {
    return new RunJson(
        Long.toString(run.id()),
        run.state(),
        run.total(),
        run.elapsedMillis() / 1000.0,
        run.request().dryRun(),
        run.scheduled(),
        Instant.ofEpochMilli(run.startedAtMillis()).toString(),
        run.request().hints(),
        run.steps().stream().map(step -> new Step(step.hint(), step.totals())).toList(),
        run.error().orElse(null));
  }
}
