package io.onefold.oracle.object;

import io.onefold.core.kv.KeyValueView;
import io.onefold.core.kv.MutableView;
import io.onefold.core.kv.Table;
import io.onefold.core.kv.TableKey;
import io.onefold.core.kv.TableKeyReader;
import io.onefold.core.namespace.ObjectName;
import io.onefold.core.namespace.ObjectVersion;
import io.onefold.core.namespace.VersionId;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.oracle.bucket.BucketTableAndRules;
import io.onefold.oracle.rules.CatalogRecounter;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * Stores the versions of each key. The latest is in {@link #CURRENT} unless it is a delete marker;
 * all others are in {@link #HISTORY}. So a read is one lookup, and listing objects never scans old
 * versions or delete markers.
 */
public final class VersionTables {
  /** By name. */
  public static final Table<ObjectVersion> CURRENT = new Table<>('o', ObjectVersion.class);

  /** By name, then newest first. */
  public static final Table<ObjectVersion> HISTORY = new Table<>('v', ObjectVersion.class);

  /** By name: the sequence of the null version, while that is in the history. */
  private static final Table<Long> NULLS = new Table<>('n', Long.class);

  private VersionTables() {}

  static void registerCounts(CatalogRecounter recounter) {
    recounter.onRow(CURRENT, VersionTables::count, VersionTables::findLoss);
    recounter.onRow(HISTORY, VersionTables::count, VersionTables::findLoss);
  }

  private static void count(TableKey key, ObjectVersion version, CatalogRecounter.Sums sums) {
    version
        .content()
        .ifPresent(
            content -> {
              ContentRefCounts.countUser(content.layout(), sums);
              BucketTableAndRules.countObject(
                  ObjectName.read(key.reader()).bucket(), content.size(), sums);
            });
  }

  private static Optional<String> findLoss(KeyValueView view, TableKey key, ObjectVersion version) {
    return version
        .content()
        .filter(content -> !ContentRefCounts.isWhole(view, content.layout()))
        .map(content -> ObjectName.read(key.reader()).toString());
  }

  public static boolean anyIn(KeyValueView view, String bucket) {
    TableKey rows = ObjectName.rowsOf(bucket);
    return !CURRENT.page(view, rows, rows, 1).isEmpty()
        || !HISTORY.page(view, rows, rows, 1).isEmpty();
  }

  public static Optional<ObjectVersion> current(KeyValueView view, ObjectName name) {
    return CURRENT.get(view, name.row());
  }

  static Optional<ObjectVersion> latest(KeyValueView view, ObjectName name) {
    return current(view, name).or(() -> newestInHistory(view, name));
  }

  static Optional<ObjectVersion> find(KeyValueView view, ObjectName name, VersionId id) {
    return current(view, name)
        .filter(version -> version.id().equals(id))
        .or(() -> findInHistory(view, name, id));
  }

  public static Optional<ObjectVersion> withSequence(
      KeyValueView view, ObjectName name, long sequence) {
    return current(view, name)
        .filter(version -> version.sequence() == sequence)
        .or(() -> HISTORY.get(view, historyRow(name, sequence)));
  }

  /** The sequences of up to {@code limit} of the versions below the latest, newest first. */
  static List<Long> noncurrentSequences(KeyValueView view, ObjectName name, int limit) {
    List<Long> sequences = new ArrayList<>();
    if (limit == 0) {
      return sequences;
    }
    try (Table<ObjectVersion>.Rows rows = HISTORY.scan(view, name.row(), name.row())) {
      // Without a current object, the first row is the latest version: a delete marker.
      boolean more = current(view, name).isPresent() || rows.next();
      while (more && sequences.size() < limit && rows.next()) {
        TableKeyReader key = rows.key().reader();
        ObjectName.read(key);
        sequences.add(~key.fixed(Long.BYTES));
      }
    }
    return sequences;
  }

  /** The version that a request names, or else the latest. */
  static ObjectVersion require(KeyValueView view, ObjectName name, Optional<VersionId> id) {
    Optional<ObjectVersion> found =
        id.isPresent() ? find(view, name, id.get()) : latest(view, name);
    return found.orElseThrow(
        () ->
            id.isPresent()
                ? new Refusal(RefusalReason.NO_SUCH_VERSION, "the key has no such version")
                : noSuchKey());
  }

  static Refusal noSuchKey() {
    return new Refusal(RefusalReason.NO_SUCH_KEY, "there is no object with that key");
  }

  /** Adds a version that is later than all of its key's. */
  static void push(MutableView entries, ObjectName name, ObjectVersion version) {
    current(entries, name).ifPresent(older -> archive(entries, name, older));
    if (version.isDeleteMarker()) {
      CURRENT.delete(entries, name.row());
      archive(entries, name, version);
    } else {
      CURRENT.put(entries, name.row(), version);
    }
  }

  /** Overwrites a version in the table that holds it. */
  static void update(MutableView entries, ObjectName name, ObjectVersion version) {
    if (isCurrent(entries, name, version)) {
      CURRENT.put(entries, name.row(), version);
    } else {
      archive(entries, name, version);
    }
  }

  /** Removes a version. If it was the latest, the previous version becomes the latest. */
  static void remove(MutableView entries, ObjectName name, ObjectVersion version) {
    if (isCurrent(entries, name, version)) {
      CURRENT.delete(entries, name.row());
    } else {
      unarchive(entries, name, version);
    }
    Optional<ObjectVersion> promoted =
        current(entries, name).isPresent() ? Optional.empty() : newestInHistory(entries, name);
    if (promoted.isPresent() && !promoted.get().isDeleteMarker()) {
      unarchive(entries, name, promoted.get());
      CURRENT.put(entries, name.row(), promoted.get());
    }
  }

  static TableKey historyRow(ObjectName name, long sequence) {
    return name.row().fixed(~sequence, Long.BYTES);
  }

  static boolean isCurrent(KeyValueView view, ObjectName name, ObjectVersion version) {
    return current(view, name).filter(current -> current.id().equals(version.id())).isPresent();
  }

  private static Optional<ObjectVersion> newestInHistory(KeyValueView view, ObjectName name) {
    return HISTORY.page(view, name.row(), name.row(), 1).stream().findFirst().map(Table.Row::value);
  }

  private static Optional<ObjectVersion> findInHistory(
      KeyValueView view, ObjectName name, VersionId id) {
    Optional<Long> sequence =
        id.equals(VersionId.NULL) ? NULLS.get(view, name.row()) : Optional.of(id.number());
    return sequence
        .flatMap(at -> HISTORY.get(view, historyRow(name, at)))
        .filter(version -> version.id().equals(id));
  }

  private static void archive(MutableView entries, ObjectName name, ObjectVersion version) {
    HISTORY.put(entries, historyRow(name, version.sequence()), version);
    if (version.id().equals(VersionId.NULL)) {
      NULLS.put(entries, name.row(), version.sequence());
    }
  }

  private static void unarchive(MutableView entries, ObjectName name, ObjectVersion version) {
    HISTORY.delete(entries, historyRow(name, version.sequence()));
    if (version.id().equals(VersionId.NULL)) {
      NULLS.delete(entries, name.row());
    }
  }
}
