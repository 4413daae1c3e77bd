package io.onefold.coordinator.daemon;

import io.onefold.core.admin.DedupHintKind;
import io.onefold.core.admin.DedupRun;
import io.onefold.core.admin.MoveRateLimit;
import io.onefold.core.codec.MessageId;
import io.onefold.core.codec.Tag;
import io.onefold.core.manifest.NodeId;
import java.util.Map;

/** An event in the daemon's journal. Part of the stored format. */
public sealed interface DaemonJournalEvent {
  @Tag(0)
  @MessageId(1577886)
  record Started(DedupRun run) implements DaemonJournalEvent {}

  @Tag(1)
  @MessageId(1407155)
  record Progressed(DedupRun run, RunResumeState progress) implements DaemonJournalEvent {}

  /** A run has ended. For each hint in {@code checkpoints}, the new checkpoints replace the old. */
  @Tag(2)
  @MessageId(840285)
  record Ended(DedupRun run, Map<DedupHintKind, Map<NodeId, Long>> checkpoints)
      implements DaemonJournalEvent {}

  @Tag(3)
  @MessageId(1923163)
  record Paused(boolean paused) implements DaemonJournalEvent {}

  @Tag(4)
  @MessageId(846626)
  record Cancelled(long run) implements DaemonJournalEvent {}

  @Tag(5)
  @MessageId(688837)
  record Limited(MoveRateLimit limit) implements DaemonJournalEvent {}

  @Tag(6)
  @MessageId(1497083)
  record Scrubbed(long atMillis) implements DaemonJournalEvent {}
}
