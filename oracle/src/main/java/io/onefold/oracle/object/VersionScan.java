package io.onefold.oracle.object;

import io.onefold.core.catalog.ObjectQuery;
import io.onefold.core.kv.KeyValueView;
import io.onefold.core.kv.Table;
import io.onefold.core.kv.TableKey;
import io.onefold.core.namespace.ListingPage;
import io.onefold.core.namespace.ObjectName;
import io.onefold.core.namespace.ObjectVersion;
import io.onefold.core.namespace.VersionId;
import io.onefold.oracle.bucket.KeyLister;
import java.util.Arrays;
import java.util.Optional;

/**
 * Merges current objects and the history into one listing: by key, then newest first. Not
 * thread-safe.
 */
final class VersionScan implements KeyLister.Scan {
  private final KeyValueView view;
  private final Table<ObjectVersion>.Rows current;
  private final Table<ObjectVersion>.Rows history;
  private boolean hasCurrent;
  private boolean hasHistory;
  private String previousKey = "";

  private VersionScan(KeyValueView view, TableKey prefix, TableKey from) {
    this.view = view;
    current = VersionTables.CURRENT.scan(view, prefix, from);
    history = VersionTables.HISTORY.scan(view, prefix, from);
    hasCurrent = current.next();
    hasHistory = history.next();
  }

  static ListingPage list(KeyValueView view, ObjectQuery.ListVersions list) {
    ObjectName after = new ObjectName(list.window().bucket(), list.window().after());
    return KeyLister.list(
        view,
        list.window(),
        list.afterVersion().map(id -> firstOlderThan(view, after, id)),
        (prefix, from) -> new VersionScan(view, prefix, from));
  }

  /**
   * Returns where a listing resumes. Clients delete what they list, so the version may be gone, and
   * an older one may have become current.
   */
  private static TableKey firstOlderThan(KeyValueView view, ObjectName name, VersionId id) {
    long sequence =
        id.equals(VersionId.NULL)
            ? VersionTables.find(view, name, id).map(ObjectVersion::sequence).orElse(Long.MAX_VALUE)
            : id.number();
    boolean currentIsOlder =
        VersionTables.current(view, name)
            .filter(version -> version.sequence() < sequence)
            .isPresent();
    return currentIsOlder ? name.row() : VersionTables.historyRow(name, sequence).successor();
  }

  @Override
  public Optional<ListingPage.Entry> next() {
    if (!hasCurrent && !hasHistory) {
      return Optional.empty();
    }
    boolean isCurrent =
        hasCurrent
            && (!hasHistory
                || Arrays.compareUnsigned(current.key().bytes(), history.key().bytes()) < 0);
    Table<ObjectVersion>.Rows rows = isCurrent ? current : history;
    ObjectName name = ObjectName.read(rows.key().reader());
    ObjectVersion version = rows.value();
    boolean latest =
        isCurrent
            || (!name.key().equals(previousKey)
                && VersionTables.latest(view, name).equals(Optional.of(version)));
    previousKey = name.key();
    if (isCurrent) {
      hasCurrent = current.next();
    } else {
      hasHistory = history.next();
    }
    return Optional.of(
        new ListingPage.OfVersion(name.key(), version.with(version.metadata().listed()), latest));
  }

  @Override
  public void close() {
    current.close();
    history.close();
  }
}
