package io.onefold.oracle.object;

import io.onefold.core.kv.MutableView;
import io.onefold.core.lifecycle.Expiry;
import io.onefold.core.lifecycle.ExpiryCalculator;
import io.onefold.core.namespace.Bucket;
import io.onefold.core.namespace.ObjectName;
import io.onefold.core.namespace.ObjectVersion;
import io.onefold.oracle.lifecycle.ExpiryIndex;
import io.onefold.oracle.lifecycle.LifecycleTable;
import java.util.List;
import java.util.Optional;

/**
 * Keeps the {@link ExpiryIndex} current for the versions of one key. Call it after the versions
 * have changed. In a bucket without lifecycle rules it reads and writes nothing. An instance serves
 * one change.
 */
public final class VersionExpiryIndexer {
  private final MutableView entries;
  private final Bucket bucket;
  private final ObjectName name;
  private final ExpiryCalculator lifecycle;

  public VersionExpiryIndexer(MutableView entries, Bucket bucket, ObjectName name) {
    this.entries = entries;
    this.bucket = bucket;
    this.name = name;
    lifecycle = LifecycleTable.of(entries, bucket, name.key());
  }

  /** Indexes a new latest version, and the older ones that it has displaced. Returns its expiry. */
  Optional<Expiry> added(ObjectVersion latest) {
    if (!bucket.hasLifecycle()) {
      return Optional.empty();
    }
    if (bucket.versioning() != Bucket.Versioning.OFF) {
      List<Long> older = VersionTables.noncurrentSequences(entries, name, lifecycle.mostKept() + 1);
      if (!older.isEmpty()) {
        indexNoncurrent(at(older.get(0)), Optional.of(latest.modifiedMillis()));
      }
      // Each older version has moved down one place. For a rule that keeps the newest N, one
      // version is no longer among them.
      lifecycle.keptCounts().stream()
          .filter(kept -> kept > 0 && kept < older.size())
          .forEach(kept -> refresh(at(older.get(kept))));
    }
    return indexLatest(latest);
  }

  /** A removal may make another version the latest, or leave a delete marker alone. */
  void removed(ObjectVersion version) {
    if (bucket.hasLifecycle()) {
      ExpiryIndex.remove(entries, name, version.sequence());
      if (bucket.versioning() != Bucket.Versioning.OFF) {
        VersionTables.latest(entries, name).ifPresent(this::indexLatest);
      }
    }
  }

  /** Applies the present rules to a version, and returns its expiry. */
  public Optional<Expiry> refresh(ObjectVersion version) {
    return refresh(version, Optional.empty());
  }

  /**
   * Applies the present rules to a version that the index may not know yet.
   *
   * @param successorMillis when the next newer version was written, if that is known
   */
  public Optional<Expiry> refresh(ObjectVersion version, Optional<Long> successorMillis) {
    if (!bucket.hasLifecycle()) {
      return Optional.empty();
    }
    boolean isLatest =
        VersionTables.latest(entries, name).orElseThrow().sequence() == version.sequence();
    return isLatest
        ? indexLatest(version)
        : indexNoncurrent(
            version,
            ExpiryIndex.noncurrentSince(entries, name, version.sequence())
                .or(() -> successorMillis));
  }

  private Optional<Expiry> indexLatest(ObjectVersion latest) {
    Optional<Expiry> expiry =
        lifecycle
            .ofLatest(latest)
            .filter(
                any ->
                    !latest.isDeleteMarker()
                        || VersionTables.noncurrentSequences(entries, name, 1).isEmpty());
    ExpiryIndex.setVersion(entries, name, latest.sequence(), expiry, Optional.empty());
    return expiry;
  }

  /** Without {@code sinceMillis}, the version is left to the reindexing that is under way. */
  private Optional<Expiry> indexNoncurrent(ObjectVersion version, Optional<Long> sinceMillis) {
    Optional<Long> since = lifecycle.keptCounts().isEmpty() ? Optional.empty() : sinceMillis;
    Optional<Expiry> expiry =
        since.flatMap(millis -> lifecycle.ofNoncurrent(version, millis, countNewer(version)));
    ExpiryIndex.setVersion(entries, name, version.sequence(), expiry, since);
    return expiry;
  }

  private int countNewer(ObjectVersion version) {
    return (int)
        VersionTables.noncurrentSequences(entries, name, lifecycle.mostKept()).stream()
            .filter(sequence -> sequence > version.sequence())
            .count();
  }

  private ObjectVersion at(long sequence) {
    return VersionTables.withSequence(entries, name, sequence).orElseThrow();
  }
}
