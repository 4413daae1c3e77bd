package io.onefold.gateway.content;

import io.onefold.core.block.Compression;
import io.onefold.core.block.DedupScope;
import io.onefold.core.block.ExtentRecipe;
import io.onefold.core.block.PackedBlocks;
import io.onefold.core.block.StoredBlockCodec;
import io.onefold.core.concurrent.Waiter;
import io.onefold.core.manifest.EpochLease;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.ExtentPosition;
import io.onefold.core.manifest.ExtentReference;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.Replica;
import io.onefold.core.node.DataRequest;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.BiFunction;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Writes extents to all their replicas. A node that is down, slow or full is replaced by another.
 * Thread-safe. Throws a {@link Refusal} if the lease is fenced, placement fails, or the attempts
 * run out.
 */
final class ExtentWriter implements ExtentSink {
  private static final Logger LOG = LoggerFactory.getLogger(ExtentWriter.class);
  private static final int MAX_ATTEMPTS = 8;

  private final PlacementBatchSender sender;
  private final SmallExtentBatcher batcher;
  private final StoredBlockCodec packer;

  ExtentWriter(PlacementBatchSender sender, StoredBlockCodec packer, Waiter waiter) {
    this.sender = sender;
    this.batcher = new SmallExtentBatcher(sender, waiter);
    this.packer = packer;
  }

  /** A writer that shares this one's placement batches, and packs with other keys. */
  ExtentWriter(ExtentWriter shared, StoredBlockCodec packer) {
    this.sender = shared.sender;
    this.batcher = shared.batcher;
    this.packer = packer;
  }

  @Override
  public List<Extent> write(
      EpochLease lease, List<ChunkedExtent> extents, Compression compression, DedupScope scope) {
    List<PackedExtent> batch =
        extents.stream().map(extent -> pack(lease, extent, compression, scope)).toList();
    PackedExtent first = batch.get(0);
    if (batch.size() == 1 && first.blocks().bytes().length <= SmallExtentBatcher.MAX_EXTENT_BYTES) {
      return List.of(complete(first, batcher.store(first)));
    }
    PlacementBatchSender.Replies replies = sender.send(batch);
    // Retries overlap, since each of them may meet a node that hangs.
    Executor thread = replies.hasRefusal() ? sender.transfers()::execute : Runnable::run;
    List<CompletableFuture<Extent>> written = new ArrayList<>();
    for (PackedExtent extent : batch) {
      var attempt = replies.ofExtent(written.size());
      written.add(CompletableFuture.supplyAsync(() -> complete(extent, attempt), thread));
    }
    return written.stream().map(Refusal::join).toList();
  }

  @Override
  public boolean sendsBatches() {
    return sender.sharesRequests();
  }

  private PackedExtent pack(
      EpochLease lease, ChunkedExtent extent, Compression compression, DedupScope scope) {
    PackedBlocks packed = packer.pack(extent.blocks(), compression, scope);
    ExtentRecipe recipe = ExtentRecipe.ofPacked(packed.split());
    return new PackedExtent(
        lease, extent.position(), recipe.length(), recipe.fingerprint(), packed);
  }

  private Extent complete(PackedExtent extent, Map<NodeId, CompletableFuture<Replica>> first) {
    List<Replica> replicas =
        complete(
            extent.lease(),
            extent.position(),
            first,
            (node, reference) -> store(node, reference, extent.blocks()));
    return new Extent(extent.position().offset(), extent.length(), extent.fingerprint(), replicas);
  }

  /** Has {@code send} make a replica on each node, and on others in place of those that fail. */
  List<Replica> replicate(
      EpochLease lease,
      ExtentPosition position,
      List<NodeId> firstChoice,
      BiFunction<NodeId, ExtentReference, Replica> send) {
    return complete(lease, position, sendTo(firstChoice, lease, position, send), send);
  }

  private Map<NodeId, CompletableFuture<Replica>> sendTo(
      List<NodeId> chosen,
      EpochLease lease,
      ExtentPosition position,
      BiFunction<NodeId, ExtentReference, Replica> send) {
    return sender
        .transfers()
        .runEach(chosen, node -> send.apply(node, new ExtentReference(lease.nextName(), position)));
  }

  /** Waits for the first attempt, and makes further ones on other nodes for what has failed. */
  private List<Replica> complete(
      EpochLease lease,
      ExtentPosition position,
      Map<NodeId, CompletableFuture<Replica>> first,
      BiFunction<NodeId, ExtentReference, Replica> send) {
    List<Replica> replicas = new ArrayList<>();
    Set<NodeId> failed = new HashSet<>();
    Map<NodeId, CompletableFuture<Replica>> stores = first;
    for (int attempt = 1; ; attempt++) {
      int wanted = replicas.size() + stores.size();
      for (Map.Entry<NodeId, CompletableFuture<Replica>> store : stores.entrySet()) {
        try {
          replicas.add(Refusal.join(store.getValue()));
        } catch (Refusal refusal) {
          if (refusal.reason() == RefusalReason.FENCED || attempt == MAX_ATTEMPTS) {
            throw refusal;
          }
          LOG.debug("node {} failed to store an extent", store.getKey(), refusal);
          failed.add(store.getKey());
        }
      }
      if (replicas.size() == wanted) {
        return List.copyOf(replicas);
      }
      List<NodeId> placed = replicas.stream().map(Replica::node).toList();
      stores = sendTo(sender.placement().choose(placed, failed), lease, position, send);
    }
  }

  Replica store(NodeId node, ExtentReference reference, PackedBlocks blocks) {
    sender.nodes().call(node, new DataRequest.Store(reference, blocks));
    return new Replica(node, reference.name());
  }
}
