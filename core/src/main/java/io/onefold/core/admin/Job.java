package io.onefold.core.admin;

import io.onefold.core.codec.MessageId;
import io.onefold.core.codec.Since;
import java.util.Optional;

/**
 * A task that was started. From format 2 the catalog keeps the latest jobs; before, only the
 * coordinator's memory does.
 *
 * @param findings the result; for a job that is not done, what it has reported so far
 * @param startedAtMillis 0 at format 1
 */
@MessageId(284602)
public record Job(
    long id,
    JobSpec task,
    WorkState state,
    long elapsedMillis,
    Optional<JobResult> findings,
    Optional<String> error,
    @Since(2) long startedAtMillis,
    @Since(2) Optional<JobProgress> progress) {
  /** A job as format 1 knows it. */
  public Job(
      long id,
      JobSpec task,
      WorkState state,
      long elapsedMillis,
      Optional<JobResult> findings,
      Optional<String> error) {
    this(id, task, state, elapsedMillis, findings, error, 0, Optional.empty());
  }
}
