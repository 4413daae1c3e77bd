package io.onefold.gateway.admin.view;

import io.onefold.core.admin.DaemonStatus;
import io.onefold.core.admin.Limit;
import org.jspecify.annotations.Nullable;

/**
 * The daemon's controls.
 *
 * @param run the run under way, if there is one
 */
public record DaemonView(boolean paused, Limit limit, @Nullable RunView run) {
  public static DaemonView of(DaemonStatus daemon) {
    return new DaemonView(
        daemon.paused(), daemon.limit(), daemon.underWay().map(RunView::of).orElse(null));
  }
}
