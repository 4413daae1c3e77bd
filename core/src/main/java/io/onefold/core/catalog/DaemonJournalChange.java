package io.onefold.core.catalog;

import io.onefold.core.codec.Tag;
import io.onefold.core.rpc.Done;
import java.util.List;

/** Changes to the daemon's journal, whose events the catalog does not read. */
public sealed interface DaemonJournalChange<R> extends CatalogChange<R> {
  /** Appends events, numbered from {@code first}. Refused unless that is the next number. */
  @Tag(140)
  record Append(long first, List<byte[]> events) implements DaemonJournalChange<Done> {}

  /** Keeps a snapshot in place of an earlier one, and drops the events that it covers. */
  @Tag(141)
  record SaveSnapshot(DaemonJournalQuery.NumberedBytes snapshot)
      implements DaemonJournalChange<Done> {}
}
