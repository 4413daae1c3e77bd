package io.onefold.oracle.manifest;

import io.onefold.core.call.Done;
import io.onefold.core.call.Reason;
import io.onefold.core.call.Refusal;
import io.onefold.core.catalog.ManifestChange;
import io.onefold.core.catalog.ManifestQuery;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.ManifestId;
import io.onefold.core.manifest.NewManifest;
import io.onefold.core.manifest.Position;
import io.onefold.core.table.Key;
import io.onefold.core.table.Table;
import io.onefold.core.table.View;
import io.onefold.oracle.state.Rules;
import io.onefold.oracle.state.Transaction;
import java.util.ArrayList;
import java.util.List;

/** Manifests from staging through commit to their last user. */
public final class Manifests {
  /** The most extents in one answer. */
  public static final int PAGE = 256;

  /** A manifest without users is being staged, or waits in the release log. */
  record Header(long length, long users, boolean committed) {}

  static final Table<Header> HEADERS = new Table<>('M', Header.class);

  /** By position. */
  static final Table<Extent> EXTENTS = new Table<>('E', Extent.class);

  private Manifests() {}

  public static void register(Rules rules) {
    rules.onChange(
        ManifestChange.Stage.class,
        (tx, stage) -> {
          HEADERS.put(
              tx.entries(),
              stage.manifest().name().key(),
              new Header(append(tx, stage.manifest(), stage.extents()), 0, false));
          return Done.DONE;
        });
    rules.onQuery(
        ManifestQuery.Extents.class,
        (view, query) -> extents(view, query.manifest(), query.from(), query.to()));
  }

  /** Completes a manifest, with one user. Refused when its upload is from behind the fence. */
  public static void commit(Transaction tx, NewManifest manifest) {
    long length = append(tx, manifest.id(), manifest.tail());
    if (length != manifest.length()) {
      throw new Refusal(
          Reason.INVALID, "the manifest holds " + length + " bytes, not " + manifest.length());
    }
    HEADERS.put(tx.entries(), manifest.id().name().key(), new Header(length, 1, true));
  }

  /** Adds a user to a manifest that has one. */
  public static void retain(Transaction tx, ManifestId id) {
    addUsers(tx, id, 1);
  }

  /** Takes a user away. The last one's leaving puts the manifest into the release log. */
  public static void release(Transaction tx, ManifestId id) {
    addUsers(tx, id, -1);
  }

  /** A page of the extents that overlap the bytes {@code from} to {@code to}, the last excluded. */
  public static List<Extent> extents(View view, ManifestId id, long from, long to) {
    List<Extent> page = new ArrayList<>();
    Key first = new Position(id, Math.max(0, from - Extent.MAX_BYTES + 1)).key();
    long reached = from;
    try (Table<Extent>.Rows rows = EXTENTS.scan(view, id.name().key(), first)) {
      while (reached < to && page.size() < PAGE && rows.next()) {
        Extent extent = rows.value();
        if (extent.end() > from) {
          page.add(extent);
          reached = extent.end();
        }
      }
    }
    return page;
  }

  private static long append(Transaction tx, ManifestId id, List<Extent> extents) {
    long length = HEADERS.get(tx.entries(), id.name().key()).map(Header::length).orElse(0L);
    for (Extent extent : extents) {
      EXTENTS.put(tx.entries(), new Position(id, extent.offset()).key(), extent);
      length = extent.end();
    }
    return length;
  }

  private static void addUsers(Transaction tx, ManifestId id, int more) {
    Header header =
        HEADERS
            .get(tx.entries(), id.name().key())
            .filter(found -> found.users() > 0)
            .orElseThrow(
                () -> new Refusal(Reason.MISSING, "manifest " + id.name() + " has been deleted"));
    HEADERS.put(
        tx.entries(), id.name().key(), new Header(header.length(), header.users() + more, true));
  }
}
