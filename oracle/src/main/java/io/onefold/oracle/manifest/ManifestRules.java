package io.onefold.oracle.manifest;

import io.onefold.core.catalog.ManifestChange;
import io.onefold.core.catalog.ManifestQuery;
import io.onefold.core.codec.Formats;
import io.onefold.core.codec.Since;
import io.onefold.core.kv.KeyValueView;
import io.onefold.core.kv.MutableView;
import io.onefold.core.kv.Table;
import io.onefold.core.kv.TableKey;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.ExtentPosition;
import io.onefold.core.manifest.ManifestEntry;
import io.onefold.core.manifest.ManifestId;
import io.onefold.core.manifest.NewManifest;
import io.onefold.core.manifest.UniqueName;
import io.onefold.core.rpc.Done;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.topology.ClusterRecord;
import io.onefold.oracle.rules.CatalogRecounter;
import io.onefold.oracle.rules.CatalogRuleRegistry;
import io.onefold.oracle.rules.Transaction;
import io.onefold.oracle.session.ClusterRecordTable;
import io.onefold.oracle.session.FormatRules;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Rules that stage and commit manifests, and count their users (objects and parts). */
public final class ManifestRules {
  /** The most extents in one answer. */
  static final int PAGE = 256;

  /** A manifest without users is being staged, or waits in the release log. */
  record Header(
      long length,
      long users,
      boolean committed,
      @Since(value = 2, byDefault = 1) boolean allowsPatches) {
    static Header staged(long length) {
      return new Header(length, 0, false, true);
    }

    Header plusUsers(long more) {
      return new Header(length, users + more, true, allowsPatches);
    }
  }

  /** By name. */
  static final Table<Header> HEADERS = new Table<>('M', Header.class);

  private ManifestRules() {}

  public static void register(CatalogRuleRegistry rules) {
    registerCounts(rules.recounter());
    rules.onChange(ManifestChange.Stage.class, ManifestRules::stage);
    rules.onQuery(
        ManifestQuery.Extents.class,
        (view, query) -> extents(view, query.manifest(), query.from(), query.to()));
    ManifestEntryTable.register(rules);
    LayoutCounts.register(rules);
    LayoutIndex.register(rules);
    SwapRules.register(rules);
    PatchRules.register(rules);
    UnusedManifestCollector.register(rules);
    ReleaseQueues.register(rules);
  }

  private static void registerCounts(CatalogRecounter recounter) {
    recounter.onRow(HEADERS, (key, header, sums) -> sums.add(HEADERS, key, -header.users()));
    recounter.onError(HEADERS, ManifestRules::repairUsers);
  }

  /** Adds one user of a manifest to a recount. */
  public static void countUser(ManifestId id, CatalogRecounter.Sums sums) {
    sums.add(HEADERS, id.name().key(), 1);
  }

  /** Whether no part of a manifest has been dropped. Dropping begins with its first extent. */
  public static boolean isWhole(KeyValueView view, ManifestId id) {
    return HEADERS
        .get(view, id.name().key())
        .filter(
            header ->
                header.length() == 0
                    || ManifestEntryTable.find(view, new ExtentPosition(id, 0)).isPresent())
        .isPresent();
  }

  /** Whether the catalog's format supports recounts, and so tolerates a wrong count. */
  public static boolean toleratesWrongCounts(KeyValueView view) {
    return FormatRules.current(view) > Formats.FIRST;
  }

  static boolean hasUsers(KeyValueView view, ManifestId id) {
    return HEADERS.get(view, id.name().key()).filter(header -> header.users() > 0).isPresent();
  }

  /** A manifest that regains users stays in the release log, which then skips it. */
  private static boolean repairUsers(Transaction tx, TableKey key, long error) {
    ManifestId id = new ManifestId(UniqueName.read(key.reader()));
    if (!isWhole(tx.entries(), id) && !hasUsers(tx.entries(), id)) {
      return false;
    }
    Header header = HEADERS.get(tx.entries(), key).orElseThrow();
    HEADERS.put(tx.entries(), key, header.plusUsers(error));
    if (header.users() + error == 0) {
      UnusedManifestCollector.append(tx, id);
    }
    return true;
  }

  /** Commits a manifest with one user. Refused if the upload's epoch is before the fence. */
  public static void commit(Transaction tx, NewManifest manifest) {
    long length = append(tx.entries(), manifest.id(), manifest.tail());
    if (length != manifest.length()) {
      throw new Refusal(
          RefusalReason.INVALID,
          "the manifest holds " + length + " bytes, not " + manifest.length());
    }
    TableKey key = manifest.id().name().key();
    if (length > 0 && (manifest.tail().isEmpty() || manifest.tail().get(0).offset() > 0)) {
      UnusedManifestCollector.STAGED.delete(tx.entries(), key);
    }
    HEADERS.put(tx.entries(), key, new Header(length, 1, true, manifest.allowsPatches()));
  }

  /** Adds a user to a manifest that has one. */
  public static void retain(Transaction tx, ManifestId id) {
    addUsers(tx, id, 1);
  }

  /** Removes a user. Removing the last one appends the manifest to the release log. */
  public static void release(Transaction tx, ManifestId id) {
    if (!hasUsers(tx.entries(), id) && toleratesWrongCounts(tx.entries())) {
      return; // The count was too low. The object must still be deletable.
    }
    if (addUsers(tx, id, -1) == 0) {
      UnusedManifestCollector.append(tx, id);
    }
  }

  /** A page of the extents that overlap the bytes {@code from} to {@code to}, the last excluded. */
  public static List<Extent> extents(KeyValueView view, ManifestId id, long from, long to) {
    // Most objects are one extent, and a look-up costs less than a cursor.
    Optional<Extent> only =
        ManifestEntryTable.find(view, new ExtentPosition(id, from))
            .filter(extent -> extent.end() >= to);
    if (only.isPresent() && from < to) {
      return List.of(only.get());
    }
    List<Extent> page = new ArrayList<>();
    TableKey first = new ExtentPosition(id, Math.max(0, from - Extent.MAX_BYTES + 1)).key();
    long reached = from;
    try (Table<Extent>.Rows rows = ManifestEntryTable.EXTENTS.scan(view, id.name().key(), first)) {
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

  private static Done stage(Transaction tx, ManifestChange.Stage stage) {
    if (stage.extents().isEmpty()) {
      throw new Refusal(RefusalReason.INVALID, "there is nothing to stage");
    }
    TableKey key = stage.manifest().name().key();
    long length = append(tx.entries(), stage.manifest(), stage.extents());
    HEADERS.put(tx.entries(), key, Header.staged(length));
    UnusedManifestCollector.STAGED.put(tx.entries(), key, Done.DONE);
    return Done.DONE;
  }

  /** Returns the new length. An upload's references are of the same epoch as its manifest. */
  private static long append(MutableView entries, ManifestId id, List<Extent> extents) {
    ClusterRecord cluster = ClusterRecordTable.state(entries);
    if (!ClusterRecordTable.admits(cluster, id.name())) {
      throw new Refusal(
          RefusalReason.FENCED,
          "this gateway lost touch with the catalog during the upload; send it again");
    }
    Header header = HEADERS.get(entries, id.name().key()).orElse(Header.staged(0));
    if (header.committed()) {
      throw new Refusal(RefusalReason.INVALID, "manifest " + id.name() + " is complete already");
    }
    long length = header.length();
    for (Extent extent : extents) {
      boolean admitted =
          extent.replicas().stream()
              .allMatch(replica -> ClusterRecordTable.admits(cluster, replica.reference()));
      if (extent.offset() != length
          || !admitted
          || extent.patch().isPresent()
          || extent.origin().isPresent()
          || !ManifestEntryTable.isWellFormed(extent)
          || !hasWriteRedundancy(cluster, id, extent)) {
        throw new Refusal(
            RefusalReason.INVALID,
            "the extent at " + extent.offset() + " does not fit its manifest");
      }
      ManifestEntryTable.add(entries, cluster, new ManifestEntry(id, extent));
      length = extent.end();
    }
    return length;
  }

  /**
   * An upload that began before the settings changed may follow the old ones. Repair then adapts
   * it.
   */
  private static boolean hasWriteRedundancy(ClusterRecord cluster, ManifestId id, Extent extent) {
    int replicas = extent.replicas().size();
    return extent.stripe().isEmpty()
        && ((replicas >= cluster.minZones() && replicas <= cluster.replicas())
            || cluster.redundancyChanged().filter(id.name().epoch()::isBefore).isPresent());
  }

  private static long addUsers(Transaction tx, ManifestId id, int more) {
    Header header =
        HEADERS
            .get(tx.entries(), id.name().key())
            .filter(found -> found.users() > 0)
            .orElseThrow(
                () ->
                    new Refusal(
                        RefusalReason.MISSING, "manifest " + id.name() + " has been deleted"));
    HEADERS.put(tx.entries(), id.name().key(), header.plusUsers(more));
    return header.users() + more;
  }
}
