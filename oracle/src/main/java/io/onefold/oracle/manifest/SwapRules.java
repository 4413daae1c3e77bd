package io.onefold.oracle.manifest;

import io.onefold.core.catalog.ManifestChange;
import io.onefold.core.catalog.ManifestChange.Replacement;
import io.onefold.core.kv.MutableView;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.ManifestEntry;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.Replica;
import io.onefold.core.topology.ClusterState;
import io.onefold.core.topology.NodeLifecycle;
import io.onefold.core.topology.NodeRecord;
import io.onefold.oracle.rules.RuleSet;
import io.onefold.oracle.session.ClusterStateTable;
import io.onefold.oracle.session.NodeRegistry;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;

/**
 * Commits a move by replacing an extent in its manifest, if the extent is unchanged and the
 * replacement is valid. An instance serves one change, on one thread.
 */
final class SwapRules {
  private final MutableView entries;
  private final ClusterState cluster;
  private final boolean deduplicating;
  private final Map<NodeId, Optional<NodeRecord>> members = new HashMap<>();

  private SwapRules(MutableView entries, boolean deduplicating) {
    this.entries = entries;
    this.cluster = ClusterStateTable.state(entries);
    this.deduplicating = deduplicating;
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
    ExtentTable.remove(entries, old);
    replacement
        .extents()
        .forEach(extent -> ExtentTable.add(entries, new ManifestEntry(old.manifest(), extent)));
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
          || !ExtentTable.isValid(extent, old.replicas().size())
          || domains(extent) < domains(old)
          || !extent.replicas().stream()
              .allMatch(
                  replica -> (whole && old.replicas().contains(replica)) || isAdmitted(replica))) {
        return false;
      }
      reached = extent.end();
    }
    return reached == old.end();
  }

  private boolean isAdmitted(Replica replica) {
    return ClusterStateTable.admits(cluster, replica.reference())
        && member(replica.node())
            .filter(node -> node.lifecycle() == NodeLifecycle.SERVING)
            .isPresent();
  }

  private long domains(Extent extent) {
    return extent.nodes().stream()
        .flatMap(node -> member(node).stream())
        .map(NodeRecord::domain)
        .distinct()
        .count();
  }

  private Optional<NodeRecord> member(NodeId node) {
    return members.computeIfAbsent(node, id -> NodeRegistry.find(entries, id));
  }
}
