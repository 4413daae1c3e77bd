package io.onefold.gateway.admin.view;

import com.fasterxml.jackson.annotation.JsonUnwrapped;
import io.onefold.core.admin.Hint;
import io.onefold.core.admin.Run;
import io.onefold.core.admin.Tally;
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
public record RunView(
    String id,
    WorkState state,
    @JsonUnwrapped Tally total,
    double seconds,
    boolean dryRun,
    boolean scheduled,
    String startedAt,
    List<Hint> requestedHints,
    List<Step> steps,
    @Nullable String error) {

  /** One hint's part. */
  public record Step(Hint hint, @JsonUnwrapped Tally tally) {}

  public static RunView of(Run run) {
    return new RunView(
        Long.toString(run.id()),
        run.state(),
        run.total(),
        run.elapsedMillis() / 1000.0,
        run.request().dryRun(),
        run.scheduled(),
        Instant.ofEpochMilli(run.startedAtMillis()).toString(),
        run.request().hints(),
        run.steps().stream().map(step -> new Step(step.hint(), step.tally())).toList(),
        run.error().orElse(null));
  }
}
