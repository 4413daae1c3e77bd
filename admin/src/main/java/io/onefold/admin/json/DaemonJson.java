package io.onefold.admin.json;

import io.onefold.core.admin.DaemonStatus;
import io.onefold.core.admin.Job;
import io.onefold.core.admin.MoveRateLimit;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The dedup daemon's state and rate limit.
 *
 * @param run the current run, if there is one
 * @param job the newest job under way that obeys the daemon, such as a rebalance
 */
public record DaemonJson(
    boolean paused, MoveRateLimit limit, @Nullable DedupRunJson run, @Nullable JobJson job) {
  public static DaemonJson of(DaemonStatus daemon, List<Job> jobs) {
    return new DaemonJson(
        daemon.paused(),
        daemon.limit(),
        daemon.underWay().map(DedupRunJson::of).orElse(null),
        jobs.stream()
            .filter(job -> job.task().obeysDaemon() && !job.state().isOver())
            .findFirst()
            .map(JobJson::of)
            .orElse(null));
  }
}
