package io.onefold.coordinator.job;

import io.onefold.core.admin.JobProgress;
import io.onefold.core.admin.JobResult;
import java.util.Optional;

/** What a running job can tell the operator, and learn from them. Thread-safe; no call blocks. */
public interface RunningJobContext {
  /** Shows the progress at once. It reaches the catalog within seconds. */
  void report(JobProgress progress);

  /** As {@link #report(JobProgress)}, with a result that stands if the job gets no further. */
  void report(JobProgress progress, JobResult soFar);

  /** The result that was last reported, by this coordinator or the one before. */
  Optional<JobResult> resultSoFar();

  void showPaused(boolean paused);

  /** Throws a {@code CancellationException} if the job was cancelled, which ends it as such. */
  void throwIfCancelled();
}
