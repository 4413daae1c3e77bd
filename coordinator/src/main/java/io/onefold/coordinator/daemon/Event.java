package io.onefold.coordinator.daemon;

import io.onefold.core.admin.Hint;
import io.onefold.core.admin.Limit;
import io.onefold.core.admin.Run;
import io.onefold.core.codec.MessageId;
import io.onefold.core.codec.Tag;
import io.onefold.core.manifest.NodeId;
import java.util.Map;

/** What the daemon's journal holds. Part of the stored format. */
public sealed interface Event {
  @Tag(0)
  @MessageId(1577886)
  record Started(Run run) implements Event {}

  @Tag(1)
  @MessageId(1407155)
  record Progressed(Run run, Course course) implements Event {}

  /** The checkpoints replace those of their hints. */
  @Tag(2)
  @MessageId(840285)
  record Ended(Run run, Map<Hint, Map<NodeId, Long>> checkpoints) implements Event {}

  @Tag(3)
  @MessageId(1923163)
  record Paused(boolean paused) implements Event {}

  @Tag(4)
  @MessageId(846626)
  record Cancelled(long run) implements Event {}

  @Tag(5)
  @MessageId(688837)
  record Limited(Limit limit) implements Event {}

  @Tag(6)
  @MessageId(1497083)
  record Scrubbed(long atMillis) implements Event {}
}
