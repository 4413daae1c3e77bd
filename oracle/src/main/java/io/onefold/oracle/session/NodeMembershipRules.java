package io.onefold.oracle.session;

import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.catalog.ClusterQuery;
import io.onefold.core.kv.KeyValueView;
import io.onefold.core.kv.MutableView;
import io.onefold.core.kv.Table;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.rpc.Done;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.topology.ClusterRecord;
import io.onefold.core.topology.NodeLifecycle;
import io.onefold.core.topology.NodeRecord;
import io.onefold.oracle.rules.CatalogRuleRegistry;
import io.onefold.oracle.rules.Transaction;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/** Rules and tables for the cluster's current and former storage nodes. */
public final class NodeMembershipRules {
  /** By node. */
  static final Table<NodeRecord> MEMBERS = new Table<>('N', NodeRecord.class);

  /** By node: the epoch before which it has no stray references. */
  static final Table<Epoch> WATERMARKS = new Table<>('W', Epoch.class);

  private NodeMembershipRules() {}

  static void register(CatalogRuleRegistry rules) {
    rules.onChange(ClusterChange.SetNodeLifecycle.class, NodeMembershipRules::setLifecycle);
    rules.onChange(ClusterChange.StraysCollected.class, NodeMembershipRules::straysCollected);
    rules.onQuery(ClusterQuery.Members.class, (view, query) -> members(view));
    rules.onQuery(ClusterQuery.StrayWatermarks.class, (view, query) -> watermarks(view));
  }

  public static Optional<NodeRecord> find(KeyValueView view, NodeId node) {
    return MEMBERS.get(view, node.key());
  }

  /**
   * Records a process's nodes, and returns whether anything changed. A node has been replaced when
   * its process comes back without it, or when nodes that are all new take over its address.
   */
  static boolean recordNodes(MutableView entries, ClusterChange.OpenSession open) {
    List<NodeRecord> before = members(entries);
    boolean allNew =
        !open.nodes().isEmpty()
            && open.nodes().stream().allMatch(node -> find(entries, node.id()).isEmpty());
    Set<NodeId> present = open.nodes().stream().map(NodeRecord::id).collect(Collectors.toSet());
    for (NodeRecord old : before) {
      boolean displaced =
          old.process() == open.process() || (allNew && old.address().equals(open.address()));
      if (displaced && !present.contains(old.id())) {
        put(entries, old.with(NodeLifecycle.REPLACED));
      }
    }
    for (NodeRecord node : open.nodes()) {
      NodeLifecycle lifecycle =
          find(entries, node.id()).map(NodeRecord::lifecycle).orElse(NodeLifecycle.SERVING);
      put(
          entries,
          node.with(
              lifecycle == NodeLifecycle.DRAINING || lifecycle == NodeLifecycle.DRAINED
                  ? lifecycle
                  : NodeLifecycle.SERVING));
    }
    return !before.equals(members(entries));
  }

  static void clearStrayWatermarks(MutableView entries) {
    WATERMARKS.all(entries).forEach(row -> WATERMARKS.delete(entries, row.key()));
  }

  private static ClusterRecord setLifecycle(
      Transaction tx, ClusterChange.SetNodeLifecycle setLifecycle) {
    NodeRecord member =
        find(tx.entries(), setLifecycle.node())
            .filter(found -> found.lifecycle() == setLifecycle.from())
            .orElseThrow(
                () ->
                    new Refusal(
                        RefusalReason.CONFLICT,
                        "node " + setLifecycle.node() + " has changed meanwhile"));
    put(tx.entries(), member.with(setLifecycle.to()));
    if (setLifecycle.to() == NodeLifecycle.FORGOTTEN) {
      // Its release queue is discarded, so stray collection must run if it ever returns.
      WATERMARKS.delete(tx.entries(), member.id().key());
    }
    return ClusterRecordTable.advance(tx.entries(), false, true);
  }

  private static Done straysCollected(
      Transaction tx, ClusterChange.StraysCollected straysCollected) {
    ClusterRecordTable.requireDeletesAllowed(tx.entries(), straysCollected.fence().incarnation());
    WATERMARKS.put(tx.entries(), straysCollected.node().key(), straysCollected.fence());
    return Done.DONE;
  }

  private static List<NodeRecord> members(KeyValueView view) {
    return MEMBERS.all(view).stream()
        .map(Table.Row::value)
        .filter(member -> member.lifecycle() != NodeLifecycle.FORGOTTEN)
        .toList();
  }

  private static Map<NodeId, Epoch> watermarks(KeyValueView view) {
    return WATERMARKS.all(view).stream()
        .collect(Collectors.toMap(row -> NodeId.read(row.key().reader()), Table.Row::value));
  }

  private static void put(MutableView entries, NodeRecord member) {
    MEMBERS.put(entries, member.id().key(), member);
  }
}
