package io.onefold.admin.json;

import com.fasterxml.jackson.annotation.JsonProperty;
import com.fasterxml.jackson.annotation.JsonUnwrapped;
import io.onefold.core.admin.Job;
import io.onefold.core.admin.JobResult;
import io.onefold.core.admin.JobTask;
import io.onefold.core.admin.WorkState;
import io.onefold.core.manifest.NodeId;
import org.jspecify.annotations.Nullable;

/**
 * A job, with its findings at the top level. A client knows their type from the task, and reads
 * them from the same JSON.
 *
 * @param node the node of a drain
 */
public record JobJson(
    String id,
    Kind task,
    @Nullable NodeId node,
    WorkState state,
    double seconds,
    @JsonUnwrapped @JsonProperty(access = JsonProperty.Access.READ_ONLY)
        @Nullable JobResult findings,
    @Nullable String error) {

  /** The tasks by name. */
  public enum Kind {
    RECLAIM,
    SCRUB,
    DRAIN,
    ACCEPT,
    UPGRADE
  }

  public static JobJson of(Job job) {
    return new JobJson(
        Long.toString(job.id()),
        kindOf(job.task()),
        job.task() instanceof JobTask.Drain drain ? drain.node() : null,
        job.state(),
        job.elapsedMillis() / 1000.0,
        job.findings().orElse(null),
        job.error().orElse(null));
  }

  private static Kind kindOf(JobTask task) {
    if (task instanceof JobTask.Reclaim) {
      return Kind.RECLAIM;
    } else if (task instanceof JobTask.Scrub) {
      return Kind.SCRUB;
    } else if (task instanceof JobTask.Upgrade) {
      return Kind.UPGRADE;
    }
    return task instanceof JobTask.Drain ? Kind.DRAIN : Kind.ACCEPT;
  }
}
