package io.onefold.oracle.object;

import io.onefold.core.catalog.ObjectQuery;
import io.onefold.core.namespace.Listing;
import io.onefold.core.namespace.Metadata;
import io.onefold.core.namespace.ObjectName;
import io.onefold.core.namespace.Version;
import io.onefold.core.namespace.VersionId;
import io.onefold.core.table.Key;
import io.onefold.core.table.Table;
import io.onefold.core.table.View;
import io.onefold.oracle.bucket.Lister;
import java.util.Arrays;
import java.util.Optional;

/** Merges current objects and the history into one listing: by key, then newest first. */
final class VersionScan implements Lister.Scan {
  private final View view;
  private final Table<Version>.Rows current;
  private final Table<Version>.Rows history;
  private boolean hasCurrent;
  private boolean hasHistory;
  private String previousKey = "";

  private VersionScan(View view, Key prefix, Key from) {
    this.view = view;
    current = Versions.CURRENT.scan(view, prefix, from);
    history = Versions.HISTORY.scan(view, prefix, from);
    hasCurrent = current.next();
    hasHistory = history.next();
  }

  static Listing list(View view, ObjectQuery.ListVersions list) {
    ObjectName after = new ObjectName(list.window().bucket(), list.window().after());
    return Lister.list(
        view,
        list.window(),
        list.afterVersion().map(id -> firstOlderThan(view, after, id)),
        (prefix, from) -> new VersionScan(view, prefix, from));
  }

  /**
   * Clients delete what they list, so the version may be gone, and an older one have become
   * current.
   */
  private static Key firstOlderThan(View view, ObjectName name, VersionId id) {
    long sequence =
        id.equals(VersionId.NULL)
            ? Versions.find(view, name, id).map(Version::sequence).orElse(Long.MAX_VALUE)
            : id.number();
    boolean currentIsOlder =
        Versions.current(view, name).filter(version -> version.sequence() < sequence).isPresent();
    return currentIsOlder ? name.row() : Versions.historyRow(name, sequence).successor();
  }

  @Override
  public Optional<Listing.Entry> next() {
    if (!hasCurrent && !hasHistory) {
      return Optional.empty();
    }
    boolean isCurrent =
        hasCurrent
            && (!hasHistory
                || Arrays.compareUnsigned(current.key().bytes(), history.key().bytes()) < 0);
    Table<Version>.Rows rows = isCurrent ? current : history;
    ObjectName name = ObjectName.read(rows.key().reader());
    Version version = rows.value();
    boolean latest =
        isCurrent
            || (!name.key().equals(previousKey)
                && Versions.latest(view, name).equals(Optional.of(version)));
    previousKey = name.key();
    if (isCurrent) {
      hasCurrent = current.next();
    } else {
      hasHistory = history.next();
    }
    return Optional.of(new Listing.OfVersion(name.key(), version.with(Metadata.NONE), latest));
  }

  @Override
  public void close() {
    current.close();
    history.close();
  }
}
