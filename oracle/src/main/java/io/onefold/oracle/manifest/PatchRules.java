package io.onefold.oracle.manifest;

import static java.util.Objects.requireNonNull;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.PatchDescriptor;
import io.onefold.core.catalog.ManifestChange;
import io.onefold.core.catalog.ManifestChange.Replacement;
import io.onefold.core.catalog.PatchQuery;
import io.onefold.core.catalog.PatchQuery.Patchability;
import io.onefold.core.codec.Formats;
import io.onefold.core.kv.KeyValueView;
import io.onefold.core.kv.MutableView;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.ManifestEntry;
import io.onefold.core.manifest.ManifestId;
import io.onefold.core.topology.ClusterRecord;
import io.onefold.oracle.rules.CatalogRuleRegistry;
import io.onefold.oracle.session.ClusterRecordTable;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;

/**
 * The part of a swap that concerns patches: it decides whether the new entries may be patches, and
 * takes and releases their bases in the same change. An instance serves one change, on one thread.
 */
final class PatchRules {
  private final MutableView entries;
  private final ClusterRecord cluster;
  private final boolean deduplicating;
  private final Map<Fingerprint, ManifestEntry> offered = new HashMap<>();

  PatchRules(MutableView entries, ClusterRecord cluster, ManifestChange.Swap swap) {
    this.entries = entries;
    this.cluster = cluster;
    this.deduplicating = swap.deduplicating();
    swap.newBases().forEach(base -> offered.put(base.extent().fingerprint(), base));
  }

  static void register(CatalogRuleRegistry rules) {
    PatchBaseTable.register(rules);
    PatchesByOriginalIndex.register(rules);
    rules.onQuery(
        PatchQuery.StatusAt.class,
        (view, query) ->
            query.positions().stream()
                .map(
                    at ->
                        new PatchQuery.EntryStatus(
                            patchability(view, at.manifest()),
                            ManifestRules.extents(view, at.manifest(), at.offset(), at.offset() + 1)
                                .stream()
                                .findFirst()))
                .toList());
  }

  /** Accounts for an entry whose manifest is being dropped. */
  static void drop(MutableView entries, ClusterRecord cluster, ManifestEntry entry) {
    if (entry.extent().patch().isPresent()) {
      PatchesByOriginalIndex.remove(entries, entry);
      PatchBaseTable.unlink(entries, entry);
      PatchBaseTable.releaseBasesOf(entries, cluster, entry, false);
    } else if (cluster.format() > Formats.FIRST) {
      PatchBaseTable.queueReview(entries, entry.extent().fingerprint());
    }
  }

  /**
   * {@code isStoredWell} tells whether an offered base has references that the catalog may name.
   */
  boolean allows(Replacement replacement, Predicate<Extent> isStoredWell) {
    if (isMove(replacement) || cluster.format() == Formats.FIRST) {
      return true;
    }
    ManifestEntry old = replacement.old();
    List<PatchDescriptor> patches = patchesIn(replacement);
    if (PatchBaseTable.isHidden(entries, old)) {
      return false;
    }
    // After a restore, the nodes may hold what later runs made of any entry.
    boolean mayBePatched =
        cluster.deletesHeld()
            || (old.extent().patch().isEmpty()
                && PatchBaseTable.find(entries, old.extent().fingerprint()).isEmpty()
                && patchability(entries, old.manifest()) == Patchability.ALLOWED);
    return patches.isEmpty()
        || (mayBePatched
            && patches.stream().map(PatchDescriptor::scope).distinct().count() == 1
            && patches.stream().allMatch(patch -> hasBases(patch, isStoredWell)));
  }

  /** Call this once the extent table has the new entries. */
  void apply(ManifestEntry old, List<Extent> extents) {
    if (isMove(new Replacement(old, extents))) {
      return;
    }
    PatchesByOriginalIndex.remove(entries, old);
    PatchBaseTable.unlink(entries, old);
    for (Extent extent : extents) {
      ManifestEntry entry = new ManifestEntry(old.manifest(), extent);
      extent.patch().ifPresent(this::addOfferedBases);
      PatchBaseTable.link(entries, entry);
      PatchesByOriginalIndex.add(entries, entry);
    }
    PatchBaseTable.releaseBasesOf(entries, cluster, old, deduplicating);
  }

  private boolean hasBases(PatchDescriptor patch, Predicate<Extent> isStoredWell) {
    return !patch.bases().isEmpty()
        && patch.bases().size() <= PatchDescriptor.MAX_BASES
        && patch.bases().stream()
            .allMatch(
                range ->
                    PatchBaseTable.find(entries, range.base())
                        .map(base -> base.scope().equals(patch.scope()))
                        .orElseGet(() -> isOffered(range, isStoredWell)));
  }

  private boolean isOffered(PatchDescriptor.BaseRange range, Predicate<Extent> isStoredWell) {
    ManifestEntry base = offered.get(range.base());
    return base != null
        && base.extent().offset() == 0
        && base.extent().length() >= range.end()
        && base.extent().patch().isEmpty()
        && ClusterRecordTable.admits(cluster, base.manifest().name())
        && ManifestRules.HEADERS.get(entries, base.manifest().name().key()).isEmpty()
        && ManifestEntryTable.find(entries, base.position()).isEmpty()
        && isStoredWell.test(base.extent());
  }

  /**
   * An offer is taken at most once: if this change drops the base again, its references are queued
   * for release.
   */
  private void addOfferedBases(PatchDescriptor patch) {
    for (Fingerprint base : patch.baseFingerprints()) {
      if (PatchBaseTable.find(entries, base).isEmpty()) {
        PatchBaseTable.add(entries, cluster, requireNonNull(offered.remove(base)), patch.scope());
      }
    }
  }

  /** Whether the same stored bytes only get other nodes, or another layout. */
  private static boolean isMove(Replacement replacement) {
    Extent old = replacement.old().extent();
    return replacement.extents().size() == 1
        && replacement.extents().get(0).fingerprint().equals(old.fingerprint())
        && replacement.extents().get(0).patch().equals(old.patch());
  }

  private static List<PatchDescriptor> patchesIn(Replacement replacement) {
    return replacement.extents().stream().flatMap(extent -> extent.patch().stream()).toList();
  }

  private static Patchability patchability(KeyValueView view, ManifestId manifest) {
    Optional<ManifestRules.Header> header =
        ManifestRules.HEADERS
            .get(view, manifest.name().key())
            .filter(ManifestRules.Header::committed);
    if (header.isEmpty()) {
      return Patchability.UNCOMMITTED;
    } else if (header.get().users() == 0) {
      return Patchability.DELETED;
    }
    return header.get().allowsPatches() ? Patchability.ALLOWED : Patchability.FORBIDDEN;
  }
}
