package io.onefold.oracle;

import io.onefold.core.catalog.CatalogChange;
import io.onefold.core.catalog.CatalogQuery;
import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.catalog.ClusterQuery;
import io.onefold.core.kv.InMemoryKeyValueStore;
import io.onefold.core.kv.OverlayView;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.Replica;
import io.onefold.core.manifest.UniqueName;
import io.onefold.core.rpc.ProcessAddress;
import io.onefold.core.topology.ClusterRecord;
import io.onefold.core.topology.NodeLifecycle;
import io.onefold.core.topology.NodeRecord;
import io.onefold.oracle.rules.CatalogRuleRegistry;
import io.onefold.oracle.rules.Transaction;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.LongStream;

/** The rules over entries in memory, with two replicas and a process for each of four nodes. */
public final class SampleCluster {
  /** The last two nodes share a zone. */
  public static final List<NodeId> NODES = LongStream.range(0, 4).mapToObj(NodeId::new).toList();

  public final InMemoryKeyValueStore entries = new InMemoryKeyValueStore();
  public long nowMillis = 1_000_000;
  private final CatalogRuleRegistry rules = CatalogRuleRegistryFactory.create();
  private long serial;

  public SampleCluster() {
    change(new ClusterChange.CreateCluster("blue", 2));
    for (int process = 0; process < NODES.size(); process++) {
      change(new ClusterChange.CloseSession(process, open(process, Map.of())));
    }
  }

  public <R> R change(CatalogChange<R> change) {
    return rules.apply(entries, nowMillis, change);
  }

  public <R> R query(CatalogQuery<R> query) {
    return rules.answer(entries, query);
  }

  /** Runs a part of a rule, whole or not at all. */
  public void transact(Consumer<Transaction> step) {
    OverlayView edits = new OverlayView(entries);
    step.accept(new Transaction(edits, nowMillis));
    edits.applyTo(entries);
  }

  public ClusterRecord state() {
    return query(new ClusterQuery.State()).orElseThrow();
  }

  public static NodeRecord member(NodeId node, int process) {
    return new NodeRecord(
        node,
        process,
        new ProcessAddress("host" + process, 1),
        "zone" + Math.min(process, 2),
        false,
        NodeLifecycle.SERVING);
  }

  public Epoch open(int process, Map<NodeId, Epoch> witnessed) {
    NodeRecord member = member(NODES.get(process), process);
    return change(
            new ClusterChange.OpenSession(process, member.address(), List.of(member), witnessed))
        .epoch();
  }

  /** Begins an epoch. Without a session, the fence moves with it. */
  public ClusterRecord advance() {
    return change(new ClusterChange.AdvanceEpoch(false));
  }

  public UniqueName name() {
    return new UniqueName(state().epoch(), 0, ++serial);
  }

  public Replica replica(int node) {
    return new Replica(NODES.get(node), name());
  }
}
