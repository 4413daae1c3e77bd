package io.onefold.coordinator.daemon;

import io.onefold.core.admin.DaemonStatus;
import io.onefold.core.admin.DedupHintKind;
import io.onefold.core.admin.DedupRun;
import io.onefold.core.admin.MoveRateLimit;
import io.onefold.core.manifest.NodeId;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * The daemon's durable state. Immutable, and part of the stored format.
 *
 * @param progress the resume point of the current run, once it has recorded one
 * @param cancelled the id of the latest run that was cancelled
 * @param scrubbedAtMillis when the last scrub ended or, before the first, when the schedule began;
 *     0 before that
 */
public record DurableDaemonState(
    DaemonStatus status,
    Optional<RunResumeState> progress,
    long cancelled,
    Map<DedupHintKind, Map<NodeId, Long>> checkpoints,
    long scrubbedAtMillis) {
  static final int MAX_HISTORY = 100;

  static final DurableDaemonState INITIAL =
      new DurableDaemonState(
          new DaemonStatus(false, MoveRateLimit.NONE, List.of()), Optional.empty(), 0, Map.of(), 0);

  Optional<DedupRun> latest() {
    return status.latest();
  }

  Optional<DedupRun> underWay() {
    return status.underWay();
  }

  DurableDaemonState after(DaemonJournalEvent event) {
    if (event instanceof DaemonJournalEvent.Started started) {
      return withRuns(started.run(), status.runs(), Optional.empty(), checkpoints);
    } else if (event instanceof DaemonJournalEvent.Progressed progressed) {
      return withUpdatedRun(progressed.run(), Optional.of(progressed.progress()), Map.of());
    } else if (event instanceof DaemonJournalEvent.Ended ended) {
      return withUpdatedRun(ended.run(), Optional.empty(), ended.checkpoints());
    } else if (event instanceof DaemonJournalEvent.Paused paused) {
      return withStatus(new DaemonStatus(paused.paused(), status.limit(), status.runs()));
    } else if (event instanceof DaemonJournalEvent.Limited limited) {
      return withStatus(new DaemonStatus(status.paused(), limited.limit(), status.runs()));
    } else if (event instanceof DaemonJournalEvent.Cancelled cancel) {
      return new DurableDaemonState(status, progress, cancel.run(), checkpoints, scrubbedAtMillis);
    }
    return new DurableDaemonState(
        status, progress, cancelled, checkpoints, ((DaemonJournalEvent.Scrubbed) event).atMillis());
  }

  /** An event for a run that has already ended comes from a second daemon, and is ignored. */
  private DurableDaemonState withUpdatedRun(
      DedupRun run,
      Optional<RunResumeState> newProgress,
      Map<DedupHintKind, Map<NodeId, Long>> newCheckpoints) {
    if (underWay().filter(current -> current.id() == run.id()).isEmpty()) {
      return this;
    }
    Map<DedupHintKind, Map<NodeId, Long>> merged = new TreeMap<>(checkpoints);
    merged.putAll(newCheckpoints);
    return withRuns(run, status.runs().subList(1, status.runs().size()), newProgress, merged);
  }

  private DurableDaemonState withRuns(
      DedupRun first,
      List<DedupRun> older,
      Optional<RunResumeState> newProgress,
      Map<DedupHintKind, Map<NodeId, Long>> newCheckpoints) {
    List<DedupRun> runs =
        Stream.concat(Stream.of(first), older.stream()).limit(MAX_HISTORY).toList();
    return new DurableDaemonState(
        new DaemonStatus(status.paused(), status.limit(), runs),
        newProgress,
        cancelled,
        newCheckpoints,
        scrubbedAtMillis);
  }

  private DurableDaemonState withStatus(DaemonStatus newStatus) {
    return new DurableDaemonState(newStatus, progress, cancelled, checkpoints, scrubbedAtMillis);
  }
}
