package io.onefold.coordinator.job;

import static java.util.Objects.requireNonNull;

import io.onefold.core.admin.JobResult;
import io.onefold.core.admin.JobSpec;
import io.onefold.core.codec.Codecs;
import java.util.HashMap;
import java.util.Map;
import java.util.function.BiFunction;

/**
 * The code that runs each type of task. Register all handlers before use; then it is thread-safe.
 */
public final class JobHandlers {
  private final Map<Class<?>, BiFunction<JobSpec, RunningJobContext, JobResult>> handlers =
      new HashMap<>();

  /** The handler blocks until the job is done. It is called again if the job is resumed. */
  public <T extends JobSpec> void on(
      Class<T> type, BiFunction<T, RunningJobContext, JobResult> handler) {
    handlers.put(type, (task, control) -> handler.apply(type.cast(task), control));
  }

  /** Throws unless every type of task has a handler. */
  public void requireComplete() {
    for (Class<?> type : Codecs.members(JobSpec.class)) {
      if (!handlers.containsKey(type)) {
        throw new IllegalStateException("no handler for " + type.getSimpleName());
      }
    }
  }

  JobResult run(JobSpec task, RunningJobContext control) {
    return requireNonNull(handlers.get(task.getClass())).apply(task, control);
  }
}
