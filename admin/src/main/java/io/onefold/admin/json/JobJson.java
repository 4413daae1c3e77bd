package io.onefold.admin.json;

import com.fasterxml.jackson.annotation.JsonProperty;
import com.fasterxml.jackson.annotation.JsonUnwrapped;
import io.onefold.core.admin.Job;
import io.onefold.core.admin.JobProgress;
import io.onefold.core.admin.JobResult;
import io.onefold.core.admin.JobSpec;
import io.onefold.core.admin.WorkState;
import io.onefold.core.manifest.NodeId;
import java.time.Instant;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A job, with its findings at the top level. A client knows their type from the task, and reads
 * them from the same JSON.
 *
 * @param node the node of a drain
 * @param bucket the bucket whose policy is applied
 * @param startedAt absent at format 1
 * @param progress absent once the job is done, and if it reports none
 */
public record JobJson(
    String id,
    Kind task,
    @Nullable NodeId node,
    @Nullable String bucket,
    WorkState state,
    double seconds,
    @Nullable String startedAt,
    @Nullable JobProgress progress,
    @JsonUnwrapped @JsonProperty(access = JsonProperty.Access.READ_ONLY)
        @Nullable JobResult findings,
    @Nullable String error) {

  /** The tasks by name. */
  public enum Kind {
    RECLAIM(JobSpec.Reclaim.class),
    SCRUB(JobSpec.Scrub.class),
    DRAIN(JobSpec.Drain.class),
    REBALANCE(JobSpec.Rebalance.class),
    ACCEPT(JobSpec.AcceptRestore.class),
    APPLY(JobSpec.ApplyPolicy.class),
    SEAL(JobSpec.Seal.class),
    UPGRADE(JobSpec.Upgrade.class);

    private final Class<? extends JobSpec> type;

    Kind(Class<? extends JobSpec> type) {
      this.type = type;
    }

    public static Kind of(JobSpec task) {
      return Stream.of(values()).filter(kind -> kind.type.isInstance(task)).findAny().orElseThrow();
    }
  }

  public static JobJson of(Job job) {
    return new JobJson(
        Long.toString(job.id()),
        Kind.of(job.task()),
        job.task() instanceof JobSpec.Drain drain ? drain.node() : null,
        job.task() instanceof JobSpec.ApplyPolicy apply ? apply.bucket() : null,
        job.state(),
        job.elapsedMillis() / 1000.0,
        job.startedAtMillis() == 0 ? null : Instant.ofEpochMilli(job.startedAtMillis()).toString(),
        job.progress().orElse(null),
        job.findings().orElse(null),
        job.error().orElse(null));
  }
}
