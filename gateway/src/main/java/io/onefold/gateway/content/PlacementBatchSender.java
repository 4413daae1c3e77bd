package io.onefold.gateway.content;

import static java.util.Comparator.comparing;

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
import java.util.HashSet;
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
  /**
   * A smaller write gains less from bypassing the page cache than it loses by waiting for the disk
   * twice.
   */
  private static final int MIN_UNCACHED_BYTES = 256 << 10;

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
    List<NodeId> chosen = placement.choose(List.of(), Set.of());
    Set<NodeId> uncached = uncachedAmong(chosen, batch);
    Map<NodeId, CompletableFuture<List<Replica>>> stores =
        transfers.runEach(chosen, node -> send(node, batch, uncached.contains(node)));
    stores.values().forEach(store -> store.exceptionally(failure -> List.of()).join());
    return new Replies(stores);
  }

  /**
   * A read needs one replica, so of a large batch only the cheapest to read stays in a page cache.
   */
  private Set<NodeId> uncachedAmong(List<NodeId> chosen, List<PackedExtent> batch) {
    long bytes = batch.stream().mapToLong(extent -> extent.blocks().bytes().length).sum();
    if (bytes < MIN_UNCACHED_BYTES || !sharesRequests()) {
      return Set.of();
    }
    Set<NodeId> uncached = new HashSet<>(chosen);
    chosen.stream().min(comparing(nodes::readCost)).ifPresent(uncached::remove);
    return uncached;
  }

  private List<Replica> send(NodeId node, List<PackedExtent> batch, boolean uncached) {
    List<DataRequest.Store> stores = new ArrayList<>();
    List<Replica> replicas = new ArrayList<>();
    for (PackedExtent extent : batch) {
      ExtentReference reference = new ExtentReference(extent.lease().nextName(), extent.position());
      stores.add(new DataRequest.Store(reference, extent.blocks()));
      replicas.add(new Replica(node, reference.name()));
    }
    if (uncached) {
      nodes.call(node, new DataRequest.StoreUncached(stores));
    } else if (stores.size() == 1) {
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
