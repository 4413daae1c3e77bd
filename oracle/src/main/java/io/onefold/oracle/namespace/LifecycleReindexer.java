package io.onefold.oracle.namespace;

import io.onefold.core.catalog.LifecycleChange;
import io.onefold.core.kv.KeyValueView;
import io.onefold.core.kv.MutableView;
import io.onefold.core.kv.Table;
import io.onefold.core.kv.TableKey;
import io.onefold.core.namespace.Bucket;
import io.onefold.core.namespace.MultipartUpload;
import io.onefold.core.namespace.ObjectName;
import io.onefold.core.namespace.ObjectVersion;
import io.onefold.oracle.bucket.BucketTableAndRules;
import io.onefold.oracle.lifecycle.LifecycleTable;
import io.onefold.oracle.object.VersionExpiryIndexer;
import io.onefold.oracle.object.VersionTables;
import io.onefold.oracle.rules.Transaction;
import io.onefold.oracle.upload.UploadTables;
import java.util.List;
import java.util.Optional;

/**
 * Fits the {@link ExpiryIndex} to a bucket's changed rules: it visits each of the bucket's uploads
 * and versions once, in bounded steps. Writes index their own key meanwhile, so nothing is missed.
 * Its position is in the catalog, and survives restarts.
 */
final class LifecycleReindexer {
  /** The tables that it visits, in order. */
  enum Phase {
    UPLOADS,
    CURRENT,
    HISTORY
  }

  /**
   * Where a bucket's reindexing stands.
   *
   * @param after the last row that it visited in this phase, or empty
   * @param modifiedMillis the time of that row's version, which is the successor of the key's next
   *     row
   */
  record Position(Phase phase, byte[] after, long modifiedMillis) {
    static Position startOf(Phase phase) {
      return new Position(phase, new byte[0], 0);
    }
  }

  /** By bucket. */
  private static final Table<Position> PENDING = new Table<>('q', Position.class);

  private static final int ROWS_IN_A_STEP = 500;

  private LifecycleReindexer() {}

  static void restart(Transaction tx, Bucket bucket) {
    BucketTableAndRules.store(tx, bucket.withLifecycle(true));
    PENDING.put(tx.entries(), ObjectName.rowsOf(bucket.name()), Position.startOf(Phase.UPLOADS));
  }

  static void cancel(Transaction tx, String bucket) {
    PENDING.delete(tx.entries(), ObjectName.rowsOf(bucket));
  }

  static int countPending(KeyValueView view, int limit) {
    return PENDING.count(view, limit);
  }

  static Optional<String> step(Transaction tx, LifecycleChange.Reindex step) {
    Optional<Table.Row<Position>> pending =
        firstFrom(tx.entries(), ObjectName.rowsOf(step.afterBucket()).successor())
            .or(() -> firstFrom(tx.entries(), TableKey.EMPTY));
    if (pending.isEmpty()) {
      return Optional.empty();
    }
    Bucket bucket = BucketTableAndRules.require(tx.entries(), pending.get().key().reader().text());
    Optional<Position> next = advance(tx.entries(), bucket, pending.get().value());
    if (next.isPresent()) {
      PENDING.put(tx.entries(), pending.get().key(), next.get());
    } else {
      cancel(tx, bucket.name());
      BucketTableAndRules.store(
          tx, bucket.withLifecycle(LifecycleTable.hasEnabledRules(tx.entries(), bucket)));
    }
    return Optional.of(bucket.name());
  }

  private static Optional<Table.Row<Position>> firstFrom(KeyValueView view, TableKey from) {
    return PENDING.page(view, TableKey.EMPTY, from, 1).stream().findFirst();
  }

  /** Returns the next position, or empty at the end. */
  private static Optional<Position> advance(MutableView entries, Bucket bucket, Position from) {
    int limit = Math.max(1, ROWS_IN_A_STEP / (1 + LifecycleTable.workPerKey(entries, bucket)));
    TableKey rows = ObjectName.rowsOf(bucket.name());
    TableKey start = TableKey.of(from.after()).successor();
    Position at = from;
    if (from.phase() == Phase.UPLOADS) {
      List<Table.Row<MultipartUpload>> uploads =
          UploadTables.UPLOADS.page(entries, rows, start, limit);
      for (Table.Row<MultipartUpload> row : uploads) {
        UploadTables.refreshExpiry(entries, bucket, nameIn(row.key()), row.value());
        at = new Position(Phase.UPLOADS, row.key().bytes(), 0);
      }
      return Optional.of(uploads.size() == limit ? at : Position.startOf(Phase.CURRENT));
    }
    boolean current = from.phase() == Phase.CURRENT;
    List<Table.Row<ObjectVersion>> versions =
        (current ? VersionTables.CURRENT : VersionTables.HISTORY).page(entries, rows, start, limit);
    for (Table.Row<ObjectVersion> row : versions) {
      ObjectName name = nameIn(row.key());
      new VersionExpiryIndexer(entries, bucket, name)
          .refresh(row.value(), successorMillis(entries, name, at));
      at = new Position(from.phase(), row.key().bytes(), row.value().modifiedMillis());
    }
    if (versions.size() == limit) {
      return Optional.of(at);
    }
    return current ? Optional.of(Position.startOf(Phase.HISTORY)) : Optional.empty();
  }

  /**
   * The history is newest first, so a version follows its successor, unless that is the current
   * object.
   */
  private static Optional<Long> successorMillis(
      KeyValueView view, ObjectName name, Position previous) {
    return TableKey.startsWith(previous.after(), name.row().bytes())
        ? Optional.of(previous.modifiedMillis())
        : VersionTables.current(view, name).map(ObjectVersion::modifiedMillis);
  }

  private static ObjectName nameIn(TableKey row) {
    return ObjectName.read(row.reader());
  }
}
