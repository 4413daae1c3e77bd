package io.onefold.admin.json;

import io.onefold.core.admin.DaemonStatus;
import io.onefold.core.admin.MoveRateLimit;
import org.jspecify.annotations.Nullable;

/**
 * The daemon's controls.
 *
 * @param run the run under way, if there is one
 */
public record DaemonJson(boolean paused, MoveRateLimit limit, @Nullable RunJson run) {
  public static DaemonJson of(DaemonStatus daemon) {
    return new DaemonJson(
        daemon.paused(), daemon.limit(), daemon.underWay().map(RunJson::of).orElse(null));
  }
}
