package io.onefold.core.admin;

import io.onefold.core.codec.MessageId;
import java.util.List;
import java.util.Optional;

/**
 * One pass of the daemon.
 *
 * @param steps the totals of each hint that has begun; while the run lasts, the last is its
 *     progress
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
    Optional<String> error) {
  /** One hint's part in a run. */
  @MessageId(1251658)
  public record Step(DedupHint hint, RunTotals totals) {}

  public RunTotals total() {
    return steps.stream().map(Step::totals).reduce(RunTotals.ZERO, RunTotals::plus);
  }
}
