package io.onefold.oracle.manifest;

import io.onefold.core.block.DedupScope;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.PatchDescriptor;
import io.onefold.core.catalog.ManifestChange;
import io.onefold.core.catalog.ManifestQuery;
import io.onefold.core.catalog.PatchQuery;
import io.onefold.core.codec.Since;
import io.onefold.core.kv.KeyValueView;
import io.onefold.core.kv.MutableView;
import io.onefold.core.kv.Table;
import io.onefold.core.kv.TableKey;
import io.onefold.core.kv.TableKeyReader;
import io.onefold.core.manifest.ExtentPosition;
import io.onefold.core.manifest.ManifestEntry;
import io.onefold.core.manifest.ManifestId;
import io.onefold.core.manifest.UniqueName;
import io.onefold.core.rpc.Done;
import io.onefold.core.topology.ClusterRecord;
import io.onefold.oracle.rules.CatalogRuleRegistry;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * Keeps the bases of patches for exactly as long as a patch needs them.
 *
 * <p>A base is the one entry of a manifest that has no header and that no object names. It has
 * references of its own, so it outlives the object that it came from, and it is repaired, sealed
 * and moved like any entry. Its users are rows and not a count, so there is no number that could be
 * wrong.
 */
final class PatchBaseTable {
  /** A base's manifest, and the scope of all patches against it. */
  @Since(2)
  record Base(ManifestId manifest, DedupScope scope) {
    ExtentPosition position() {
      return new ExtentPosition(manifest, 0);
    }
  }

  private static final int MAX_USERS_IN_A_PAGE = 1024;

  /** By fingerprint. */
  static final Table<Base> BASES = new Table<>('B', Base.class);

  /** By the name of the base's manifest, then the position of a patch against it. */
  static final Table<Done> USERS = new Table<>('D', Done.class);

  /** By fingerprint: the changes since the base's last review. */
  static final Table<Long> TO_REVIEW = new Table<>('A', Long.class);

  private PatchBaseTable() {}

  static void register(CatalogRuleRegistry rules) {
    rules.onQuery(
        PatchQuery.Bases.class,
        (view, query) ->
            query.extents().stream()
                .flatMap(extent -> find(view, extent).stream())
                .flatMap(base -> ManifestEntryTable.entryAt(view, base.position()).stream())
                .toList());
    rules.onQuery(PatchQuery.UsersOfBase.class, PatchBaseTable::users);
    rules.onQuery(PatchQuery.HasPatches.class, (view, query) -> BASES.count(view, 1) > 0);
    rules.onQuery(
        PatchQuery.BasesToReview.class,
        (view, query) ->
            TO_REVIEW
                .page(view, TableKey.EMPTY, query.from().key(), PatchQuery.BasesToReview.PAGE)
                .stream()
                .map(
                    row ->
                        new PatchQuery.BaseToReview(
                            Fingerprint.read(ByteBuffer.wrap(row.key().bytes())), row.value()))
                .toList());
    rules.onChange(
        ManifestChange.BasesReviewed.class,
        (tx, reviewed) -> {
          reviewed.bases().stream()
              .filter(
                  seen ->
                      TO_REVIEW
                          .get(tx.entries(), seen.base().key())
                          .equals(Optional.of(seen.changes())))
              .forEach(seen -> TO_REVIEW.delete(tx.entries(), seen.base().key()));
          return Done.DONE;
        });
  }

  static Optional<Base> find(KeyValueView view, Fingerprint extent) {
    return BASES.get(view, extent.key());
  }

  /** Whether this is a base's own entry, as opposed to an object's entry for the same extent. */
  static boolean isHidden(KeyValueView view, ManifestEntry entry) {
    return find(view, entry.extent().fingerprint())
        .filter(base -> base.manifest().equals(entry.manifest()))
        .isPresent();
  }

  /**
   * Adds a base. The same change must give it a user. It is queued for a review, since its object
   * may have gone already.
   */
  static void add(
      MutableView entries, ClusterRecord cluster, ManifestEntry hidden, DedupScope scope) {
    ManifestEntryTable.add(entries, cluster, hidden);
    BASES.put(entries, hidden.extent().fingerprint().key(), new Base(hidden.manifest(), scope));
    queueReview(entries, hidden.extent().fingerprint());
  }

  /** Lists an entry among the users of its bases, which must exist. */
  static void link(MutableView entries, ManifestEntry user) {
    for (Fingerprint base : basesOf(user)) {
      USERS.put(entries, userKey(find(entries, base).orElseThrow(), user.position()), Done.DONE);
    }
  }

  /** Undoes {@link #link}. Call {@link #releaseBasesOf} before the change ends. */
  static void unlink(MutableView entries, ManifestEntry user) {
    for (Fingerprint base : basesOf(user)) {
      find(entries, base)
          .ifPresent(found -> USERS.delete(entries, userKey(found, user.position())));
    }
  }

  /**
   * Drops those of a former user's bases that have no user left, and queues the others for a
   * review.
   */
  static void releaseBasesOf(
      MutableView entries, ClusterRecord cluster, ManifestEntry formerUser, boolean deduplicating) {
    for (Fingerprint fingerprint : basesOf(formerUser)) {
      Optional<Base> base = find(entries, fingerprint);
      if (base.isEmpty() || hasUsers(entries, base.get(), formerUser.position())) {
        queueReview(entries, fingerprint);
        continue;
      }
      BASES.delete(entries, fingerprint.key());
      TO_REVIEW.delete(entries, fingerprint.key());
      ManifestEntryTable.entryAt(entries, base.get().position())
          .ifPresent(
              hidden -> {
                ManifestEntryTable.remove(entries, cluster, hidden);
                hidden
                    .extent()
                    .replicas()
                    .forEach(replica -> ReleaseQueues.add(entries, replica, deduplicating));
              });
    }
  }

  /** Does nothing unless the extent is a base. */
  static void queueReview(MutableView entries, Fingerprint extent) {
    if (find(entries, extent).isPresent()) {
      TO_REVIEW.put(entries, extent.key(), TO_REVIEW.get(entries, extent.key()).orElse(0L) + 1);
    }
  }

  /**
   * Users mostly go in order, so looking past the last one first avoids a scan over deleted rows.
   */
  private static boolean hasUsers(KeyValueView view, Base base, ExtentPosition lastGone) {
    TableKey all = base.manifest().name().key();
    return !USERS.page(view, all, userKey(base, lastGone), 1).isEmpty()
        || !USERS.page(view, all, all, 1).isEmpty();
  }

  private static ManifestQuery.EntryPage users(KeyValueView view, PatchQuery.UsersOfBase query) {
    int limit = Math.min(query.limit(), MAX_USERS_IN_A_PAGE);
    List<ExtentPosition> positions = new ArrayList<>();
    find(view, query.base())
        .ifPresent(
            base -> {
              for (Table.Row<Done> row :
                  USERS.page(
                      view, base.manifest().name().key(), userKey(base, query.from()), limit + 1)) {
                TableKeyReader key = row.key().reader();
                UniqueName.read(key);
                positions.add(ExtentPosition.read(key));
              }
            });
    return new ManifestQuery.EntryPage(
        positions.stream()
            .limit(limit)
            .flatMap(position -> ManifestEntryTable.entryAt(view, position).stream())
            .toList(),
        positions.stream().skip(limit).findFirst());
  }

  private static List<Fingerprint> basesOf(ManifestEntry entry) {
    return entry.extent().patch().map(PatchDescriptor::baseFingerprints).orElse(List.of());
  }

  private static TableKey userKey(Base base, ExtentPosition user) {
    return base.manifest().name().key().raw(user.key().bytes());
  }
}
