package io.onefold.oracle.object;

import io.onefold.core.call.Reason;
import io.onefold.core.call.Refusal;
import io.onefold.core.namespace.ObjectName;
import io.onefold.core.namespace.Version;
import io.onefold.core.namespace.VersionId;
import io.onefold.core.table.Editable;
import io.onefold.core.table.Key;
import io.onefold.core.table.Table;
import io.onefold.core.table.View;
import io.onefold.oracle.bucket.Buckets;
import io.onefold.oracle.state.Recounter;
import java.util.Optional;

/**
 * Where a key's versions are kept. The latest, if it is an object, is in {@link #CURRENT}; all
 * others are in {@link #HISTORY}. So a read is one look-up, and a listing never wades through old
 * versions or delete markers.
 */
public final class Versions {
  /** By name. */
  public static final Table<Version> CURRENT = new Table<>('o', Version.class);

  /** By name, then newest first. */
  public static final Table<Version> HISTORY = new Table<>('v', Version.class);

  /** By name: the sequence of the null version, while that is in the history. */
  private static final Table<Long> NULLS = new Table<>('n', Long.class);

  private Versions() {}

  public static void registerCounts(Recounter recounter) {
    recounter.onRow(CURRENT, Versions::count, Versions::findLoss);
    recounter.onRow(HISTORY, Versions::count, Versions::findLoss);
  }

  private static void count(Key key, Version version, Recounter.Sums sums) {
    version
        .content()
        .ifPresent(
            content -> {
              Layouts.countUser(content.layout(), sums);
              Buckets.countObject(ObjectName.read(key.reader()).bucket(), content.size(), sums);
            });
  }

  private static Optional<String> findLoss(View view, Key key, Version version) {
    return version
        .content()
        .filter(content -> !Layouts.isWhole(view, content.layout()))
        .map(content -> ObjectName.read(key.reader()).toString());
  }

  public static boolean anyIn(View view, String bucket) {
    Key rows = ObjectName.rowsOf(bucket);
    return !CURRENT.page(view, rows, rows, 1).isEmpty()
        || !HISTORY.page(view, rows, rows, 1).isEmpty();
  }

  static Optional<Version> current(View view, ObjectName name) {
    return CURRENT.get(view, name.row());
  }

  static Optional<Version> latest(View view, ObjectName name) {
    return current(view, name).or(() -> newestInHistory(view, name));
  }

  static Optional<Version> find(View view, ObjectName name, VersionId id) {
    return current(view, name)
        .filter(version -> version.id().equals(id))
        .or(() -> findInHistory(view, name, id));
  }

  /** The version that a request names, or else the latest. */
  static Version require(View view, ObjectName name, Optional<VersionId> id) {
    Optional<Version> found = id.isPresent() ? find(view, name, id.get()) : latest(view, name);
    return found.orElseThrow(
        () ->
            id.isPresent()
                ? new Refusal(Reason.NO_SUCH_VERSION, "the key has no such version")
                : noSuchKey());
  }

  static Refusal noSuchKey() {
    return new Refusal(Reason.NO_SUCH_KEY, "there is no object with that key");
  }

  /** Adds a version that is later than all of its key's. */
  static void push(Editable entries, ObjectName name, Version version) {
    current(entries, name).ifPresent(older -> archive(entries, name, older));
    if (version.isDeleteMarker()) {
      CURRENT.delete(entries, name.row());
      archive(entries, name, version);
    } else {
      CURRENT.put(entries, name.row(), version);
    }
  }

  /** Stores a changed form of a version where that is. */
  static void update(Editable entries, ObjectName name, Version version) {
    if (isCurrent(entries, name, version)) {
      CURRENT.put(entries, name.row(), version);
    } else {
      archive(entries, name, version);
    }
  }

  /** Takes a version away. If it was the latest, the one before it takes its place. */
  static void remove(Editable entries, ObjectName name, Version version) {
    if (isCurrent(entries, name, version)) {
      CURRENT.delete(entries, name.row());
    } else {
      unarchive(entries, name, version);
    }
    Optional<Version> heir =
        current(entries, name).isPresent() ? Optional.empty() : newestInHistory(entries, name);
    if (heir.isPresent() && !heir.get().isDeleteMarker()) {
      unarchive(entries, name, heir.get());
      CURRENT.put(entries, name.row(), heir.get());
    }
  }

  static Key historyRow(ObjectName name, long sequence) {
    return name.row().fixed(~sequence, Long.BYTES);
  }

  private static boolean isCurrent(View view, ObjectName name, Version version) {
    return current(view, name).filter(current -> current.id().equals(version.id())).isPresent();
  }

  private static Optional<Version> newestInHistory(View view, ObjectName name) {
    return HISTORY.page(view, name.row(), name.row(), 1).stream().findFirst().map(Table.Row::value);
  }

  private static Optional<Version> findInHistory(View view, ObjectName name, VersionId id) {
    Optional<Long> sequence =
        id.equals(VersionId.NULL) ? NULLS.get(view, name.row()) : Optional.of(id.number());
    return sequence
        .flatMap(at -> HISTORY.get(view, historyRow(name, at)))
        .filter(version -> version.id().equals(id));
  }

  private static void archive(Editable entries, ObjectName name, Version version) {
    HISTORY.put(entries, historyRow(name, version.sequence()), version);
    if (version.id().equals(VersionId.NULL)) {
      NULLS.put(entries, name.row(), version.sequence());
    }
  }

  private static void unarchive(Editable entries, ObjectName name, Version version) {
    HISTORY.delete(entries, historyRow(name, version.sequence()));
    if (version.id().equals(VersionId.NULL)) {
      NULLS.delete(entries, name.row());
    }
  }
}
