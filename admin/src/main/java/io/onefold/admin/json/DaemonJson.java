package io.onefold.admin.json;

import io.onefold.core.admin.DaemonStatus;
import io.onefold.core.admin.MoveRateLimit;
import org.jspecify.annotations.Nullable;

/**
 * The dedup daemon's state and rate limit.
 *
 * @param run the current run, if there is one
 */
public record DaemonJson(boolean paused, MoveRateLimit limit, @Nullable RunJson run) {
  public static DaemonJson of(DaemonStatus daemon) {
    return new DaemonJson(
        daemon.paused(), daemon.limit(), daemon.underWay().map(RunJson::of).orElse(null));
  }
}
