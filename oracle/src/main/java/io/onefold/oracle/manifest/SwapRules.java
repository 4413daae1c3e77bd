package io.onefold.oracle.manifest;

import io.onefold.core.catalog.ManifestChange;
import io.onefold.core.catalog.ManifestChange.Replacement;
import io.onefold.core.kv.MutableView;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.ManifestEntry;
import io.onefold.core.manifest.Replica;
import io.onefold.core.topology.ClusterState;
import io.onefold.core.topology.ErasureCode;
import io.onefold.core.topology.NodeLifecycle;
import io.onefold.oracle.rules.RuleSet;
import io.onefold.oracle.session.ClusterStateTable;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * Commits a move by replacing an extent in its manifest, if the extent is unchanged and the
 * replacement is valid. An instance serves one change, on one thread.
 */
final class SwapRules {
  private final MutableView entries;
  private final ClusterState cluster;
  private final boolean deduplicating;
  private final NodeDomains domains;

  private SwapRules(MutableView entries, boolean deduplicating) {
    this.entries = entries;
    this.cluster = ClusterStateTable.state(entries);
    this.deduplicating = deduplicating;
    this.domains = new NodeDomains(entries);
  }

  static void register(RuleSet rules) {
    rules.onChange(
        ManifestChange.Swap.class,
        (tx, swap) ->
            swap.replacements().stream()
                .map(new SwapRules(tx.entries(), swap.deduplicating())::swap)
                .toList());
  }

  /** Stray collection releases a refused replacement's references, since it might be retried. */
  private boolean swap(Replacement replacement) {
    ManifestEntry old = replacement.old();
    if (!ExtentTable.find(entries, old.position()).equals(Optional.of(old.extent()))
        || !isValid(replacement)) {
      return false;
    }
    ExtentTable.remove(entries, cluster, old);
    replacement
        .extents()
        .forEach(
            extent -> ExtentTable.add(entries, cluster, new ManifestEntry(old.manifest(), extent)));
    for (Replica replica : old.extent().replicas()) {
      if (!ExtentTable.hasReplica(entries, old.position(), replica)) {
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
          || (whole && !extent.fingerprint().equals(old.fingerprint()))
          || !ExtentTable.isWellFormed(extent)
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
    return cluster.redundancy().code().equals(Optional.of(code))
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
    return ClusterStateTable.admits(cluster, replica.reference())
        && !(cluster.hasFlexibleLayouts() && old.replicas().contains(replica))
        && domains
            .member(replica.node())
            .filter(node -> node.lifecycle() == NodeLifecycle.SERVING)
            .isPresent();
  }
}
