package io.onefold.coordinator.daemon;

import io.onefold.core.admin.DaemonStatus;
import io.onefold.core.admin.DedupHint;
import io.onefold.core.admin.DedupRun;
import io.onefold.core.admin.MoveRateLimit;
import io.onefold.core.manifest.NodeId;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * All that the daemon remembers. Part of the stored format.
 *
 * @param course of the run under way, once it has one
 * @param cancelled the latest run that was told to end
 * @param scrubbedAtMillis when the last scrub ended, or else the schedule began; 0 before that
 */
public record DaemonState(
    DaemonStatus status,
    Optional<RunProgress> course,
    long cancelled,
    Map<DedupHint, Map<NodeId, Long>> checkpoints,
    long scrubbedAtMillis) {
  static final int HISTORY = 100;

  static final DaemonState INITIAL =
      new DaemonState(
          new DaemonStatus(false, MoveRateLimit.NONE, List.of()), Optional.empty(), 0, Map.of(), 0);

  Optional<DedupRun> latest() {
    return status.latest();
  }

  Optional<DedupRun> underWay() {
    return status.underWay();
  }

  DaemonState after(DaemonEvent event) {
    if (event instanceof DaemonEvent.Started started) {
      return withRuns(started.run(), status.runs(), Optional.empty(), checkpoints);
    } else if (event instanceof DaemonEvent.Progressed progressed) {
      return updated(progressed.run(), Optional.of(progressed.course()), Map.of());
    } else if (event instanceof DaemonEvent.Ended ended) {
      return updated(ended.run(), Optional.empty(), ended.checkpoints());
    } else if (event instanceof DaemonEvent.Paused paused) {
      return with(new DaemonStatus(paused.paused(), status.limit(), status.runs()));
    } else if (event instanceof DaemonEvent.Limited limited) {
      return with(new DaemonStatus(status.paused(), limited.limit(), status.runs()));
    } else if (event instanceof DaemonEvent.Cancelled cancel) {
      return new DaemonState(status, course, cancel.run(), checkpoints, scrubbedAtMillis);
    }
    return new DaemonState(
        status, course, cancelled, checkpoints, ((DaemonEvent.Scrubbed) event).atMillis());
  }

  /** Word of a run that is over already comes from a second daemon, and is ignored. */
  private DaemonState updated(
      DedupRun run, Optional<RunProgress> newCourse, Map<DedupHint, Map<NodeId, Long>> passed) {
    if (underWay().filter(current -> current.id() == run.id()).isEmpty()) {
      return this;
    }
    Map<DedupHint, Map<NodeId, Long>> merged = new TreeMap<>(checkpoints);
    merged.putAll(passed);
    return withRuns(run, status.runs().subList(1, status.runs().size()), newCourse, merged);
  }

  private DaemonState withRuns(
      DedupRun first,
      List<DedupRun> older,
      Optional<RunProgress> newCourse,
      Map<DedupHint, Map<NodeId, Long>> newCheckpoints) {
    List<DedupRun> runs = Stream.concat(Stream.of(first), older.stream()).limit(HISTORY).toList();
    return new DaemonState(
        new DaemonStatus(status.paused(), status.limit(), runs),
        newCourse,
        cancelled,
        newCheckpoints,
        scrubbedAtMillis);
  }

  private DaemonState with(DaemonStatus newStatus) {
    return new DaemonState(newStatus, course, cancelled, checkpoints, scrubbedAtMillis);
  }
}
