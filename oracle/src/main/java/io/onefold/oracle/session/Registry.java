package io.onefold.oracle.session;

import io.onefold.core.call.Done;
import io.onefold.core.call.Reason;
import io.onefold.core.call.Refusal;
import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.catalog.ClusterQuery;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.member.ClusterState;
import io.onefold.core.member.Duty;
import io.onefold.core.member.Member;
import io.onefold.core.table.Editable;
import io.onefold.core.table.Table;
import io.onefold.core.table.View;
import io.onefold.oracle.state.Rules;
import io.onefold.oracle.state.Transaction;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/** The storage nodes that the cluster has, or has had. */
public final class Registry {
  /** By node. */
  static final Table<Member> MEMBERS = new Table<>('N', Member.class);

  /** By node: the epoch before which it has no stray references. */
  static final Table<Epoch> WATERMARKS = new Table<>('W', Epoch.class);

  private Registry() {}

  static void register(Rules rules) {
    rules.onChange(ClusterChange.Assign.class, Registry::assign);
    rules.onChange(ClusterChange.Swept.class, Registry::swept);
    rules.onQuery(ClusterQuery.Members.class, (view, query) -> members(view));
    rules.onQuery(ClusterQuery.Watermarks.class, (view, query) -> watermarks(view));
  }

  public static Optional<Member> find(View view, NodeId node) {
    return MEMBERS.get(view, node.key());
  }

  /**
   * Records a process's nodes, and answers whether anything changed. A node has been replaced when
   * its process comes back without it, or when nodes that are all new take over its address.
   */
  static boolean enrol(Editable entries, ClusterChange.OpenSession open) {
    List<Member> before = members(entries);
    boolean allNew =
        !open.nodes().isEmpty()
            && open.nodes().stream().allMatch(node -> find(entries, node.id()).isEmpty());
    Set<NodeId> present = open.nodes().stream().map(Member::id).collect(Collectors.toSet());
    for (Member old : before) {
      boolean displaced =
          old.process() == open.process() || (allNew && old.address().equals(open.address()));
      if (displaced && !present.contains(old.id())) {
        put(entries, old.with(Duty.REPLACED));
      }
    }
    for (Member node : open.nodes()) {
      Duty duty = find(entries, node.id()).map(Member::duty).orElse(Duty.SERVING);
      put(entries, node.with(duty == Duty.DRAINING || duty == Duty.DRAINED ? duty : Duty.SERVING));
    }
    return !before.equals(members(entries));
  }

  static void forgetSweeps(Editable entries) {
    WATERMARKS.all(entries).forEach(row -> WATERMARKS.delete(entries, row.key()));
  }

  private static ClusterState assign(Transaction tx, ClusterChange.Assign assign) {
    Member member =
        find(tx.entries(), assign.node())
            .filter(found -> found.duty() == assign.from())
            .orElseThrow(
                () ->
                    new Refusal(
                        Reason.CONFLICT, "node " + assign.node() + " has changed meanwhile"));
    put(tx.entries(), member.with(assign.to()));
    if (assign.to() == Duty.FORGOTTEN) {
      // Its queue of releases is thrown away, so a sweep must find those if it ever returns.
      WATERMARKS.delete(tx.entries(), member.id().key());
    }
    return Epochs.advance(tx.entries(), false, true);
  }

  private static Done swept(Transaction tx, ClusterChange.Swept swept) {
    Epochs.requireAuthority(tx.entries(), swept.fence().incarnation());
    WATERMARKS.put(tx.entries(), swept.node().key(), swept.fence());
    return Done.DONE;
  }

  private static List<Member> members(View view) {
    return MEMBERS.all(view).stream()
        .map(Table.Row::value)
        .filter(member -> member.duty() != Duty.FORGOTTEN)
        .toList();
  }

  private static Map<NodeId, Epoch> watermarks(View view) {
    return WATERMARKS.all(view).stream()
        .collect(Collectors.toMap(row -> NodeId.read(row.key().reader()), Table.Row::value));
  }

  private static void put(Editable entries, Member member) {
    MEMBERS.put(entries, member.id().key(), member);
  }
}
