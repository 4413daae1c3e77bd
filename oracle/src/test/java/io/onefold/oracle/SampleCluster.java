package io.onefold.oracle;

import io.onefold.core.call.Address;
import io.onefold.core.catalog.Change;
import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.catalog.ClusterQuery;
import io.onefold.core.catalog.Query;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.manifest.Name;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.Replica;
import io.onefold.core.member.ClusterState;
import io.onefold.core.member.Duty;
import io.onefold.core.member.Member;
import io.onefold.core.table.MemoryEntries;
import io.onefold.core.table.Overlay;
import io.onefold.oracle.state.Rules;
import io.onefold.oracle.state.Transaction;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.LongStream;

/** The rules over entries in memory, with two replicas and a process for each of four nodes. */
public final class SampleCluster {
  /** The last two nodes share a zone. */
  public static final List<NodeId> NODES = LongStream.range(0, 4).mapToObj(NodeId::new).toList();

  public final MemoryEntries entries = new MemoryEntries();
  public long nowMillis = 1_000_000;
  private final Rules rules = CatalogRules.create();
  private long serial;

  public SampleCluster() {
    change(new ClusterChange.Found("blue", 2));
    for (int process = 0; process < NODES.size(); process++) {
      change(new ClusterChange.CloseSession(process, open(process, Map.of())));
    }
  }

  public <R> R change(Change<R> change) {
    return rules.apply(entries, nowMillis, change);
  }

  public <R> R query(Query<R> query) {
    return rules.answer(entries, query);
  }

  /** Runs a part of a rule, whole or not at all. */
  public void transact(Consumer<Transaction> step) {
    Overlay edits = new Overlay(entries);
    step.accept(new Transaction(edits, nowMillis));
    edits.applyTo(entries);
  }

  public ClusterState state() {
    return query(new ClusterQuery.State()).orElseThrow();
  }

  public static Member member(NodeId node, int process) {
    return new Member(
        node,
        process,
        new Address("host" + process, 1),
        "zone" + Math.min(process, 2),
        false,
        Duty.SERVING);
  }

  public Epoch open(int process, Map<NodeId, Epoch> witnessed) {
    Member member = member(NODES.get(process), process);
    return change(
            new ClusterChange.OpenSession(process, member.address(), List.of(member), witnessed))
        .epoch();
  }

  /** Begins an epoch. Without a session, the fence moves with it. */
  public ClusterState advance() {
    return change(new ClusterChange.Advance(false));
  }

  public Name name() {
    return new Name(state().epoch(), 0, ++serial);
  }

  public Replica replica(int node) {
    return new Replica(NODES.get(node), name());
  }
}
