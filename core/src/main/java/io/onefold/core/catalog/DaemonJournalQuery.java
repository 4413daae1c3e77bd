package io.onefold.core.catalog;

import io.onefold.core.codec.Tag;
import java.util.List;
import java.util.Optional;

/** Reads of the daemon's journal. */
public sealed interface DaemonJournalQuery<R> extends CatalogQuery<R> {
  /** An event, or the state after the event of that number. */
  record NumberedBytes(long number, byte[] bytes) {}

  /** A page of events. Refused if a snapshot has replaced the first of them. */
  @Tag(140)
  record Events(long from) implements DaemonJournalQuery<List<NumberedBytes>> {}

  @Tag(141)
  record LastNumber() implements DaemonJournalQuery<Long> {}

  @Tag(142)
  record LatestSnapshot() implements DaemonJournalQuery<Optional<NumberedBytes>> {}
}
