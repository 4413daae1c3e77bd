package io.onefold.core.admin;

import io.onefold.core.codec.MessageId;
import java.util.List;
import java.util.Optional;

/**
 * The daemon's settings and history.
 *
 * @param paused while set, a run under way waits and no run starts
 * @param runs the latest runs, newest first
 */
@MessageId(1140735)
public record DaemonStatus(boolean paused, MoveRateLimit limit, List<DedupRun> runs) {
  public Optional<DedupRun> latest() {
    return runs.stream().findFirst();
  }

  public Optional<DedupRun> underWay() {
    return latest().filter(run -> !run.state().isOver());
  }
}
