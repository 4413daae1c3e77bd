package io.onefold.gateway.content;

import io.onefold.core.block.Block;
import io.onefold.core.block.BlockPacker;
import io.onefold.core.block.Compression;
import io.onefold.core.block.DedupScope;
import io.onefold.core.block.ExtentRecipe;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.PackedBlocks;
import io.onefold.core.manifest.EpochLease;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.ExtentPosition;
import io.onefold.core.manifest.ExtentReference;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.Replica;
import io.onefold.core.node.DataRequest;
import io.onefold.core.node.NodeClient;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.topology.PlacementPolicy;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Writes an extent to all its replicas. A node that is down, slow or full is replaced by another.
 * Thread-safe. Throws a {@link Refusal} if the lease is fenced, placement fails, or the attempts
 * run out.
 */
final class ExtentWriter implements ExtentSink {
  private static final Logger LOG = LoggerFactory.getLogger(ExtentWriter.class);
  private static final int MAX_ATTEMPTS = 8;

  private final NodeClient nodes;

  private final PlacementPolicy placement;
  private final SmallExtentBatcher batcher;
  private final BlockPacker packer;
  private final TransferPool transfers;

  ExtentWriter(
      NodeClient nodes,
      PlacementPolicy placement,
      SmallExtentBatcher batcher,
      BlockPacker packer,
      TransferPool transfers) {

    this.nodes = nodes;

    this.placement = placement;
    this.batcher = batcher;
    this.packer = packer;
    this.transfers = transfers;
  }

  /** A writer that shares this one's placement batches, and packs with other keys. */
  ExtentWriter(ExtentWriter shared, BlockPacker packer) {
    this.nodes = shared.nodes;

    this.placement = shared.placement;
    this.batcher = shared.batcher;
    this.packer = packer;
    this.transfers = shared.transfers;
  }

  @Override
  public Extent write(
      EpochLease lease,
      ExtentPosition position,
      List<Block> blocks,
      Compression compression,
      DedupScope scope) {
    PackedBlocks packed = packer.pack(blocks, compression, scope);
    ExtentRecipe recipe = ExtentRecipe.ofPacked(packed.split());
    Fingerprint fingerprint = recipe.fingerprint();
    Function<List<NodeId>, Map<NodeId, CompletableFuture<Replica>>> attempt =
        chosen ->
            sendTo(chosen, lease, position, (node, reference) -> store(node, reference, packed));
    Map<NodeId, CompletableFuture<Replica>> first =
        packed.bytes().length <= SmallExtentBatcher.MAX_EXTENT_BYTES
            ? batcher.store(lease, position, fingerprint, packed)
            : attempt.apply(placement.choose(List.of(), Set.of()));
    return new Extent(position.offset(), recipe.length(), fingerprint, complete(first, attempt));
  }

  /** Has {@code send} make a replica on each node, and on others in place of those that fail. */
  List<Replica> replicate(
      EpochLease lease,
      ExtentPosition position,
      List<NodeId> firstChoice,
      BiFunction<NodeId, ExtentReference, Replica> send) {
    return complete(
        sendTo(firstChoice, lease, position, send),
        chosen -> sendTo(chosen, lease, position, send));
  }

  private Map<NodeId, CompletableFuture<Replica>> sendTo(
      List<NodeId> chosen,
      EpochLease lease,
      ExtentPosition position,
      BiFunction<NodeId, ExtentReference, Replica> send) {
    return transfers.runEach(
        chosen, node -> send.apply(node, new ExtentReference(lease.nextName(), position)));
  }

  /** Waits for the first attempt, and makes further ones on other nodes for what has failed. */
  private List<Replica> complete(
      Map<NodeId, CompletableFuture<Replica>> first,
      Function<List<NodeId>, Map<NodeId, CompletableFuture<Replica>>> retry) {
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
      stores = retry.apply(placement.choose(replicas.stream().map(Replica::node).toList(), failed));
    }
  }

  Replica store(NodeId node, ExtentReference reference, PackedBlocks blocks) {
    nodes.call(node, new DataRequest.Store(reference, blocks));
    return new Replica(node, reference.name());
  }
}
