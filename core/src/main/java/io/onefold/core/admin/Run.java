package io.onefold.core.admin;

import io.onefold.core.codec.MessageId;
import java.util.List;
import java.util.Optional;

/**
 * One pass of the daemon.
 *
 * @param steps a tally for each hint that has begun; while the run lasts, the last is its progress
 */
@MessageId(292488)
public record Run(
    long id,
    RunRequest request,
    boolean scheduled,
    WorkState state,
    long startedAtMillis,
    long elapsedMillis,
    List<Step> steps,
    Optional<String> error) {
  /** One hint's part in a run. */
  @MessageId(1251658)
  public record Step(Hint hint, Tally tally) {}

  public Tally total() {
    return steps.stream().map(Step::tally).reduce(Tally.ZERO, Tally::plus);
  }
}
