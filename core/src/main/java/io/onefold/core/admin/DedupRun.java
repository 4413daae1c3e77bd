package io.onefold.core.admin;

import io.onefold.core.codec.MessageId;
import io.onefold.core.codec.Since;
import java.util.List;
import java.util.Optional;

/**
 * One pass of the daemon.
 *
 * @param steps the totals of each hint that has begun; while the run lasts, the last is its
 *     progress
 * @param coordinators what each did; empty unless the run was split among several
 */
@MessageId(292488)
public record DedupRun(
    long id,
    DedupRunRequest request,
    boolean scheduled,
    WorkState state,
    long startedAtMillis,
    long elapsedMillis,
    List<Step> steps,
    Optional<String> error,
    @Since(2) List<CoordinatorRunTotals> coordinators) {
  public DedupRun(
      long id,
      DedupRunRequest request,
      boolean scheduled,
      WorkState state,
      long startedAtMillis,
      long elapsedMillis,
      List<Step> steps,
      Optional<String> error) {
    this(id, request, scheduled, state, startedAtMillis, elapsedMillis, steps, error, List.of());
  }

  /** One hint's part in a run. */
  @MessageId(1251658)
  public record Step(DedupHintKind hint, RunTotals totals) {}

  public RunTotals total() {
    return steps.stream().map(Step::totals).reduce(RunTotals.ZERO, RunTotals::plus);
  }
}
