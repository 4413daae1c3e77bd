package io.onefold.oracle.manifest;

import io.onefold.core.catalog.ManifestChange;
import io.onefold.core.catalog.ManifestChange.Replacement;
import io.onefold.core.manifest.Entry;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.Replica;
import io.onefold.core.member.ClusterState;
import io.onefold.core.member.Duty;
import io.onefold.core.member.Member;
import io.onefold.core.table.Editable;
import io.onefold.oracle.session.Epochs;
import io.onefold.oracle.session.Registry;
import io.onefold.oracle.state.Rules;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;

/** The step of a move that decides it. */
final class Swaps {
  private final Editable entries;
  private final ClusterState cluster;
  private final boolean deduplicating;
  private final Map<NodeId, Optional<Member>> members = new HashMap<>();

  private Swaps(Editable entries, boolean deduplicating) {
    this.entries = entries;
    this.cluster = Epochs.state(entries);
    this.deduplicating = deduplicating;
  }

  static void register(Rules rules) {
    rules.onChange(
        ManifestChange.Swap.class,
        (tx, swap) ->
            swap.replacements().stream()
                .map(new Swaps(tx.entries(), swap.deduplicating())::swap)
                .toList());
  }

  /** A refused replacement's references are left to the sweep, since it might be sent again. */
  private boolean swap(Replacement replacement) {
    Entry old = replacement.old();
    if (!Entries.find(entries, old.position()).equals(Optional.of(old.extent()))
        || !isFit(replacement)) {
      return false;
    }
    Entries.remove(entries, old);
    replacement
        .extents()
        .forEach(extent -> Entries.add(entries, new Entry(old.manifest(), extent)));
    for (Replica replica : old.extent().replicas()) {
      if (!Entries.names(entries, old.position(), replica)) {
        ReleaseQueues.add(entries, replica, deduplicating);
      }
    }
    return true;
  }

  private boolean isFit(Replacement replacement) {
    Extent old = replacement.old().extent();
    long reached = old.offset();
    for (Extent extent : replacement.extents()) {
      boolean whole = extent.length() == old.length();
      if (extent.offset() != reached
          || (whole && !extent.fingerprint().equals(old.fingerprint()))
          || !Entries.isSound(extent, old.replicas().size())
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
    return Epochs.admits(cluster, replica.reference())
        && member(replica.node()).filter(node -> node.duty() == Duty.SERVING).isPresent();
  }

  private long domains(Extent extent) {
    return extent.nodes().stream()
        .flatMap(node -> member(node).stream())
        .map(Member::domain)
        .distinct()
        .count();
  }

  private Optional<Member> member(NodeId node) {
    return members.computeIfAbsent(node, id -> Registry.find(entries, id));
  }
}
