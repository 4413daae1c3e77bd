package io.onefold.loadgen.simulate;

import io.onefold.core.codec.Formats;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.DataRequest;
import io.onefold.core.node.NodeClient;
import io.onefold.core.rpc.ProcessAddress;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.rpc.RequestHandlers;
import io.onefold.core.topology.ClusterRecord;
import io.onefold.core.topology.NodeLifecycle;
import io.onefold.core.topology.NodeRecord;
import io.onefold.core.topology.NodeReport;
import io.onefold.core.topology.ObservedNode;
import io.onefold.core.topology.Topology;
import io.onefold.core.topology.TopologyProvider;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;

/**
 * A simulated cluster of equal nodes that never fill up or fail, each in its own zone. Requests are
 * answered on the calling thread. Not thread-safe.
 */
final class ModelCluster implements NodeClient, TopologyProvider {
  private static final long CAPACITY = 1L << 50;
  private static final ProcessAddress DUMMY_ADDRESS = new ProcessAddress("model", 0);

  final List<ModelNode> nodes;
  private final RequestHandlers<ModelNode> handlers = ModelNode.handlers();
  private final ClusterRecord state;
  private Topology topology;

  ModelCluster(ChunkedDataSet data, int size, int replicas) {
    nodes = IntStream.range(0, size).mapToObj(i -> new ModelNode(new NodeId(i), data)).toList();
    state = ClusterRecord.founded("model", replicas, Formats.NEWEST);
    topology = buildTopology(state, nodes);
  }

  ModelNode node(NodeId id) {
    return nodes.get((int) id.bits());
  }

  long storedBytes() {
    return nodes.stream().mapToLong(node -> node.contents.storedBytes()).sum();
  }

  @Override
  public <R> R call(NodeId node, DataRequest<R> request) {
    throw new Refusal(RefusalReason.INVALID, "a simulated node holds no data");
  }

  @Override
  public <R> CompletableFuture<R> ask(NodeId node, ControlRequest<R> request) {
    return CompletableFuture.completedFuture(handlers.handle(node(node), request));
  }

  @Override
  public Topology topology() {
    return topology;
  }

  @Override
  public Topology refresh() {
    topology = buildTopology(state, nodes);
    return topology;
  }

  private static Topology buildTopology(ClusterRecord state, List<ModelNode> nodes) {
    Map<NodeId, ObservedNode> statuses = new LinkedHashMap<>();
    for (ModelNode node : nodes) {
      long stored = node.contents.storedBytes();
      NodeReport report =
          new NodeReport(
              node.id,
              node.contents.extents().size(),
              stored,
              stored,
              CAPACITY,
              false,
              Optional.empty());
      NodeRecord member =
          new NodeRecord(
              node.id, 0, DUMMY_ADDRESS, node.id.toString(), false, NodeLifecycle.SERVING);
      statuses.put(node.id, new ObservedNode(member, Optional.of(report), Duration.ZERO));
    }
    return new Topology(state, statuses);
  }
}
