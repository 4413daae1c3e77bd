package io.onefold.gateway.content;

import io.onefold.core.codec.Formats;
import io.onefold.core.manifest.ExtentReference;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.Replica;
import io.onefold.core.node.DataRequest;
import io.onefold.core.node.NodeClient;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.topology.PlacementPolicy;
import io.onefold.core.topology.TopologyProvider;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;

/**
 * Sends extents to one replica set, in one request to each node. They share the round trips, the
 * appends and the fsyncs; spread over many nodes, each would need its own. Thread-safe. The
 * placement policy's failures pass through.
 */
record PlacementBatchSender(
    NodeClient nodes,
    TopologyProvider directory,
    PlacementPolicy placement,
    TransferResources transfers) {
  /** Each node's refusal, or its replicas in the order of the batch. */
  record Replies(Map<NodeId, CompletableFuture<List<Replica>>> byNode) {
    boolean hasRefusal() {
      return byNode.values().stream().anyMatch(CompletableFuture::isCompletedExceptionally);
    }

    Map<NodeId, CompletableFuture<Replica>> ofExtent(int index) {
      Map<NodeId, CompletableFuture<Replica>> stores = new LinkedHashMap<>();
      byNode.forEach((node, all) -> stores.put(node, all.thenApply(list -> list.get(index))));
      return stores;
    }
  }

  /** At format 1 each extent needs a request of its own. */
  boolean sharesRequests() {
    return directory.topology().cluster().format() > Formats.FIRST;
  }

  /** Makes the first attempt to write extents of one epoch. Returns once all nodes have replied. */
  Replies send(List<PackedExtent> batch) {
    Map<NodeId, CompletableFuture<List<Replica>>> stores =
        transfers.runEach(placement.choose(List.of(), Set.of()), node -> send(node, batch));
    stores.values().forEach(store -> store.exceptionally(failure -> List.of()).join());
    return new Replies(stores);
  }

  private List<Replica> send(NodeId node, List<PackedExtent> batch) {
    List<DataRequest.Store> stores = new ArrayList<>();
    List<Replica> replicas = new ArrayList<>();
    for (PackedExtent extent : batch) {
      ExtentReference reference = new ExtentReference(extent.lease().nextName(), extent.position());
      stores.add(new DataRequest.Store(reference, extent.blocks()));
      replicas.add(new Replica(node, reference.name()));
    }
    if (stores.size() == 1) {
      nodes.call(node, stores.get(0));
    } else if (sharesRequests()) {
      nodes.call(node, new DataRequest.StoreAll(stores));
    } else {
      stores.stream()
          .map(store -> transfers.submit(() -> nodes.call(node, store)))
          .toList()
          .forEach(Refusal::join);
    }
    return replicas;
  }
}
