package io.onefold.gateway.content;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.PackedBlocks;
import io.onefold.core.codec.Formats;
import io.onefold.core.concurrent.CallBatcher;
import io.onefold.core.concurrent.Waiter;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.manifest.EpochLease;
import io.onefold.core.manifest.ExtentPosition;
import io.onefold.core.manifest.ExtentReference;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.Replica;
import io.onefold.core.node.DataRequest;
import io.onefold.core.node.NodeClient;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.topology.NodeDirectory;
import io.onefold.core.topology.PlacementPolicy;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;

/**
 * Sends small extents that are written concurrently to the same nodes, in one request to each. They
 * share the round trips, the appends and the fsyncs; spread over many nodes, each would need its
 * own. Thread-safe. The placement policy's failures pass through.
 */
final class SmallExtentBatcher {
  private record Member(
      EpochLease lease, ExtentPosition position, Fingerprint extent, PackedBlocks blocks) {
    Epoch epoch() {
      return position.manifest().name().epoch();
    }
  }

  static final int MAX_EXTENT_BYTES = 64 << 10;
  private static final int MAX_BATCH_EXTENTS = 32;

  /** The longest wait for the batch before. It is about the time of one on a slow disk. */
  private static final Duration MAX_WAIT = Duration.ofMillis(10);

  private final NodeClient nodes;
  private final NodeDirectory directory;
  private final PlacementPolicy placement;
  private final TransferPool transfers;

  /** A batch gives each node's refusal, or its replicas in the order of the members. */
  private final CallBatcher<Member, Map<NodeId, CompletableFuture<List<Replica>>>> batches;

  SmallExtentBatcher(
      NodeClient nodes,
      NodeDirectory directory,
      PlacementPolicy placement,
      TransferPool transfers,
      Waiter waiter) {
    this.nodes = nodes;
    this.directory = directory;
    this.placement = placement;
    this.transfers = transfers;
    batches =
        new CallBatcher<>(
            MAX_BATCH_EXTENTS, MAX_WAIT, SmallExtentBatcher::fits, this::send, waiter);
  }

  /** Makes the first attempt to write an extent. Returns each node's replica or refusal. */
  Map<NodeId, CompletableFuture<Replica>> store(
      EpochLease lease, ExtentPosition position, Fingerprint extent, PackedBlocks blocks) {
    var outcome = batches.call(new Member(lease, position, extent, blocks));
    Map<NodeId, CompletableFuture<Replica>> stores = new LinkedHashMap<>();
    outcome
        .result()
        .forEach(
            (node, replicas) ->
                stores.put(node, replicas.thenApply(all -> all.get(outcome.index()))));
    return stores;
  }

  /**
   * A node refuses a whole request if one name is behind the fence, so only uploads of one epoch
   * share a batch. A second copy of an extent is placed independently, as the savings forecast
   * assumes.
   */
  private static boolean fits(List<Member> batch, Member next) {
    return batch.get(0).epoch().equals(next.epoch())
        && batch.stream().noneMatch(member -> member.extent().equals(next.extent()));
  }

  private Map<NodeId, CompletableFuture<List<Replica>>> send(List<Member> batch) {
    Map<NodeId, CompletableFuture<List<Replica>>> stores =
        transfers.runEach(placement.choose(List.of(), Set.of()), node -> send(node, batch));
    // The next batch gathers until all nodes have answered. Each member deals with the failures.
    stores.values().forEach(store -> store.exceptionally(failure -> List.of()).join());
    return stores;
  }

  private List<Replica> send(NodeId node, List<Member> batch) {
    List<DataRequest.Store> stores = new ArrayList<>();
    List<Replica> replicas = new ArrayList<>();
    for (Member member : batch) {
      ExtentReference reference = new ExtentReference(member.lease().nextName(), member.position());
      stores.add(new DataRequest.Store(reference, member.blocks()));
      replicas.add(new Replica(node, reference.name()));
    }
    if (stores.size() == 1) {
      nodes.call(node, stores.get(0));
    } else if (directory.topology().cluster().format() > Formats.FIRST) {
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
