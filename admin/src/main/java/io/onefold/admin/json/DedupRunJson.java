package io.onefold.admin.json;

import com.fasterxml.jackson.annotation.JsonUnwrapped;
import io.onefold.core.admin.CoordinatorRunTotals;
import io.onefold.core.admin.DedupHintKind;
import io.onefold.core.admin.DedupRun;
import io.onefold.core.admin.RunTotals;
import io.onefold.core.admin.WorkState;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A run, with its totals at the top level.
 *
 * @param startedAt in ISO 8601
 * @param steps one for each hint that has begun
 * @param coordinators what each did; empty unless the run was split among several
 */
public record DedupRunJson(
    String id,
    WorkState state,
    @JsonUnwrapped RunTotals total,
    double seconds,
    boolean dryRun,
    boolean scheduled,
    String startedAt,
    List<DedupHintKind> requestedHints,
    List<Step> steps,
    List<CoordinatorShare> coordinators,
    @Nullable String error) {

  /** The totals of one hint within a run. */
  public record Step(DedupHintKind hint, @JsonUnwrapped RunTotals totals) {}

  /** One coordinator's part in a run. See {@link CoordinatorRunTotals}. */
  public record CoordinatorShare(
      String address,
      long ranges,
      long rangesLost,
      double seconds,
      long hintBytes,
      long extentsMoved) {
    static CoordinatorShare of(CoordinatorRunTotals work) {
      return new CoordinatorShare(
          work.address(),
          work.ranges(),
          work.rangesLost(),
          work.busyMillis() / 1000.0,
          work.hintBytes(),
          work.extentsMoved());
    }
  }

  /** A server of an older release sends no coordinators. */
  public DedupRunJson {
    coordinators = Objects.requireNonNullElse(coordinators, List.of());
  }

  public static DedupRunJson of(DedupRun run) {
    return new DedupRunJson(
        Long.toString(run.id()),
        run.state(),
        run.total(),
        run.elapsedMillis() / 1000.0,
        run.request().dryRun(),
        run.scheduled(),
        Instant.ofEpochMilli(run.startedAtMillis()).toString(),
        run.request().hints(),
        run.steps().stream().map(step -> new Step(step.hint(), step.totals())).toList(),
        run.coordinators().stream().map(CoordinatorShare::of).toList(),
        run.error().orElse(null));
  }
}
