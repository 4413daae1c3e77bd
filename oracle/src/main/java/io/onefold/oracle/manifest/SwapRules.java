package io.onefold.oracle.manifest;

import io.onefold.core.catalog.ManifestChange;
import io.onefold.core.catalog.ManifestChange.Replacement;
import io.onefold.core.codec.Formats;
import io.onefold.core.kv.MutableView;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.ManifestEntry;
import io.onefold.core.manifest.PieceOrigin;
import io.onefold.core.manifest.Replica;
import io.onefold.core.topology.ClusterRecord;
import io.onefold.core.topology.ErasureCode;
import io.onefold.core.topology.NodeLifecycle;
import io.onefold.oracle.rules.CatalogRuleRegistry;
import io.onefold.oracle.session.ClusterRecordTable;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * Commits a move by replacing an extent in its manifest, if the extent is unchanged and the
 * replacement is valid. An instance serves one change, on one thread.
 */
final class SwapRules {
  private final MutableView entries;
  private final ClusterRecord cluster;
  private final boolean deduplicating;
  private final FailureDomainLookup domains;
  private final PatchRules patches;

  private SwapRules(MutableView entries, ManifestChange.Swap swap) {
    this.entries = entries;
    this.cluster = ClusterRecordTable.state(entries);
    this.deduplicating = swap.deduplicating();
    this.patches = new PatchRules(entries, cluster, swap);
    this.domains = new FailureDomainLookup(entries);
  }

  static void register(CatalogRuleRegistry rules) {
    rules.onChange(
        ManifestChange.Swap.class,
        (tx, swap) ->
            swap.replacements().stream().map(new SwapRules(tx.entries(), swap)::swap).toList());
  }

  /**
   * Returns whether the entry was replaced. A refused replacement may be sent again, so its
   * references are left to stray collection.
   */
  private boolean swap(Replacement replacement) {
    ManifestEntry old = replacement.old();
    if (!ManifestEntryTable.find(entries, old.position()).equals(Optional.of(old.extent()))
        || !isValid(replacement)
        || !patches.allows(replacement, base -> isStoredWell(old.extent(), base))) {
      return false;
    }
    ManifestEntryTable.remove(entries, cluster, old);
    List<Extent> extents =
        replacement.extents().stream()
            .map(extent -> extent.withOrigin(originOf(old.extent(), extent)))
            .toList();
    extents.forEach(
        extent ->
            ManifestEntryTable.add(entries, cluster, new ManifestEntry(old.manifest(), extent)));
    patches.apply(old, extents);
    for (Replica replica : old.extent().replicas()) {
      if (!ManifestEntryTable.hasReplica(entries, old.position(), replica)) {
        ReleaseQueues.add(entries, replica, deduplicating);
      }
    }
    return true;
  }

  private boolean isValid(Replacement replacement) {
    Extent old = replacement.old().extent();
    long reached = old.offset();
    for (Extent extent : replacement.extents()) {
      boolean whole = extent.length() == old.length();
      if (extent.offset() != reached
          || (whole && !extent.content().equals(old.content()))
          || !ManifestEntryTable.isWellFormed(extent)
          || !keepsProtection(old, extent)
          || !IntStream.range(0, extent.replicas().size())
              .allMatch(
                  index ->
                      (whole && isKept(old, extent, index))
                          || isNew(old, extent.replicas().get(index)))) {
        return false;
      }
      reached = extent.end();
    }
    return reached == old.end();
  }

  /** A new base must have the protection that a move of its user would have to keep. */
  private boolean isStoredWell(Extent user, Extent base) {
    return ManifestEntryTable.isWellFormed(base)
        && keepsProtection(user, base)
        && base.replicas().stream().allMatch(replica -> isNew(user, replica));
  }

  private Optional<PieceOrigin> originOf(Extent old, Extent extent) {
    if (extent.length() == old.length() || cluster.format() == Formats.FIRST) {
      return old.origin();
    }
    PieceOrigin whole = old.originOrSelf();
    return Optional.of(
        new PieceOrigin(whole.extent(), whole.offset() + (int) (extent.offset() - old.offset())));
  }

  /** Protection may fall only to what the cluster's settings ask for. */
  private boolean keepsProtection(Extent old, Extent extent) {
    int count = extent.replicas().size();
    if (!cluster.hasFlexibleLayouts()) {
      return count == old.replicas().size()
          && domains.count(extent.nodes()) >= domains.count(old.nodes());
    } else if (extent.stripe().isPresent()) {
      return keepsProtection(old, extent.stripe().get().code(), domains.mostInOne(extent.nodes()));
    } else if (old.stripe().isPresent()) {
      return count == cluster.replicas() && domains.count(extent.nodes()) == count;
    }
    return count >= Math.min(old.replicas().size(), cluster.replicas())
        && count <= Math.max(old.replicas().size(), cluster.replicas())
        && domains.count(extent.nodes())
            >= Math.min(domains.count(old.nodes()), cluster.replicas());
  }

  /**
   * Where replicas survive the loss of a zone, fragments must too. A repair may keep an earlier
   * code.
   */
  private boolean keepsProtection(Extent old, ErasureCode code, long mostInOneDomain) {
    if (old.stripe().filter(stripe -> stripe.code().equals(code)).isPresent()
        && mostInOneDomain <= domains.mostInOne(old.nodes())) {
      return true;
    }
    return cluster.redundancy().hasCode(code)
        && (cluster.replicas() == 1 || mostInOneDomain <= code.parityFragments());
  }

  /**
   * A reference may stay only if its node stores the same replica or fragment for the new entry.
   */
  private static boolean isKept(Extent old, Extent extent, int index) {
    int before = old.replicas().indexOf(extent.replicas().get(index));
    return before >= 0 && old.storedKey(before).equals(extent.storedKey(index));
  }

  private boolean isNew(Extent old, Replica replica) {
    return ClusterRecordTable.admits(cluster, replica.reference())
        && !(cluster.hasFlexibleLayouts() && old.replicas().contains(replica))
        && domains
            .member(replica.node())
            .filter(node -> node.lifecycle() == NodeLifecycle.SERVING)
            .isPresent();
  }
}
