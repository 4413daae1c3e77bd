package io.onefold.oracle.manifest;

import io.onefold.core.catalog.ManifestChange;
import io.onefold.core.catalog.ManifestQuery;
import io.onefold.core.kv.KeyValueView;
import io.onefold.core.kv.MutableView;
import io.onefold.core.kv.Table;
import io.onefold.core.kv.TableKey;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.ManifestEntry;
import io.onefold.core.manifest.ManifestId;
import io.onefold.core.manifest.UniqueName;
import io.onefold.core.rpc.Done;
import io.onefold.core.topology.ClusterRecord;
import io.onefold.oracle.rules.CatalogRuleRegistry;
import io.onefold.oracle.rules.Transaction;
import io.onefold.oracle.session.ClusterRecordTable;
import java.util.List;

/** Tracks and drops the manifests that have no users, and those of abandoned uploads. */
final class UnusedManifestCollector {
  /** The most manifests and extents that one change drops. */
  private static final int STEP = 2048;

  /** By the time at which the last user was removed, then by name. */
  static final Table<ManifestId> RELEASED = new Table<>('L', ManifestId.class);

  /** By name: the manifests that have extents, but no commit yet. */
  static final Table<Done> STAGED = new Table<>('U', Done.class);

  private UnusedManifestCollector() {}

  static void register(CatalogRuleRegistry rules) {
    rules.onChange(ManifestChange.Drop.class, UnusedManifestCollector::drop);
    rules.onQuery(
        ManifestQuery.Backlog.class,
        (view, query) ->
            new ManifestQuery.BacklogSize(
                RELEASED.count(view, ManifestQuery.BacklogSize.MAX_COUNT),
                ReleaseQueues.QUEUED.count(view, ManifestQuery.BacklogSize.MAX_COUNT)));
    rules.onQuery(
        ManifestQuery.Droppable.class,
        (view, query) ->
            !expired(view, query.releasedByMillis(), 1).isEmpty() || !abandoned(view, 1).isEmpty());
  }

  static void append(Transaction tx, ManifestId id) {
    RELEASED.put(tx.entries(), id.name().appendTo(TableKey.EMPTY.number(tx.nowMillis())), id);
  }

  private static Done drop(Transaction tx, ManifestChange.Drop drop) {
    MutableView entries = tx.entries();
    int budget = STEP;
    for (Table.Row<ManifestId> row : expired(entries, drop.releasedByMillis(), STEP)) {
      budget = dropExtents(entries, row.value(), budget);
      if (budget == 0) {
        return Done.DONE;
      }
      RELEASED.delete(entries, row.key());
    }
    for (ManifestId id : abandoned(entries, budget)) {
      budget = dropExtents(entries, id, budget);
      if (budget == 0) {
        return Done.DONE;
      }
      STAGED.delete(entries, id.name().key());
    }
    return Done.DONE;
  }

  /**
   * Returns the remaining budget. If that is positive, the manifest has been deleted, or was
   * skipped because a recount found users.
   */
  private static int dropExtents(MutableView entries, ManifestId id, int budget) {
    if (ManifestRules.hasUsers(entries, id) && ManifestRules.toleratesWrongCounts(entries)) {
      return budget;
    }
    List<Table.Row<Extent>> rows =
        ManifestEntryTable.EXTENTS.page(entries, id.name().key(), TableKey.EMPTY, budget);
    ClusterRecord cluster = ClusterRecordTable.state(entries);
    for (Table.Row<Extent> row : rows) {
      ManifestEntryTable.remove(entries, cluster, new ManifestEntry(id, row.value()));
      PatchRules.drop(entries, cluster, new ManifestEntry(id, row.value()));
      row.value().replicas().forEach(replica -> ReleaseQueues.add(entries, replica, false));
    }
    if (rows.size() < budget) {
      ManifestRules.HEADERS.delete(entries, id.name().key());
    }
    return budget - rows.size();
  }

  private static List<Table.Row<ManifestId>> expired(
      KeyValueView view, long releasedByMillis, int limit) {
    return RELEASED.page(view, TableKey.EMPTY, TableKey.EMPTY, limit).stream()
        .takeWhile(row -> row.key().reader().number() <= releasedByMillis)
        .toList();
  }

  private static List<ManifestId> abandoned(KeyValueView view, int limit) {
    Epoch fence = ClusterRecordTable.state(view).fence();
    return STAGED.page(view, TableKey.EMPTY, TableKey.EMPTY, limit).stream()
        .map(row -> new ManifestId(UniqueName.read(row.key().reader())))
        .takeWhile(id -> id.name().epoch().isBefore(fence))
        .toList();
  }
}
