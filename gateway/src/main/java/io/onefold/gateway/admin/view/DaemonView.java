package io.onefold.gateway.admin.view;

import io.onefold.core.admin.DaemonStatus;
import io.onefold.core.admin.Limit;
import io.onefold.core.admin.Run;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The daemon's controls.
 *
 * @param run the run under way, if there is one
 */
public record DaemonView(boolean paused, Limit limit, @Nullable RunView run) {
  public static DaemonView of(DaemonStatus daemon) {
    Optional<Run> underWay = daemon.runs().stream().filter(run -> !run.state().isOver()).findAny();
    return new DaemonView(daemon.paused(), daemon.limit(), underWay.map(RunView::of).orElse(null));
  }
}
