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
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;
import java.util.function.Supplier;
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
  private final PlacementBatcher batcher;
  private final BlockPacker packer;
  private final TransferPool transfers;

  ExtentWriter(
      NodeClient nodes, PlacementPolicy placement, BlockPacker packer, TransferPool transfers) {

    this.nodes = nodes;

    this.placement = placement;
    this.batcher = new PlacementBatcher(() -> placement.choose(List.of(), Set.of()));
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
    try (PlacementBatcher.Batch batch =
        batcher.join(position.manifest().name().epoch(), fingerprint, packed.bytes().length)) {
      return new Extent(
          position.offset(),
          recipe.length(),
          fingerprint,
          replicate(
              lease, position, batch.nodes(), (node, reference) -> store(node, reference, packed)));
    }
  }

  /** Has {@code send} make a replica on each node, and on others in place of those that fail. */
  List<Replica> replicate(
      EpochLease lease,
      ExtentPosition position,
      List<NodeId> firstChoice,
      BiFunction<NodeId, ExtentReference, Replica> send) {
    List<Replica> replicas = new ArrayList<>();
    Set<NodeId> failed = new HashSet<>();
    for (int attempt = 1; ; attempt++) {
      List<NodeId> chosen =
          attempt == 1
              ? firstChoice
              : placement.choose(replicas.stream().map(Replica::node).toList(), failed);
      List<CompletableFuture<Replica>> stores = new ArrayList<>();
      for (NodeId node : chosen) {
        Supplier<Replica> store =
            () -> send.apply(node, new ExtentReference(lease.nextName(), position));
        stores.add(
            stores.size() == chosen.size() - 1
                ? TransferPool.runOnCaller(store)
                : transfers.submit(store));
      }
      int wanted = replicas.size() + chosen.size();
      for (int i = 0; i < stores.size(); i++) {
        try {
          replicas.add(Refusal.join(stores.get(i)));
        } catch (Refusal refusal) {
          if (refusal.reason() == RefusalReason.FENCED || attempt == MAX_ATTEMPTS) {
            throw refusal;
          }
          LOG.debug("node {} failed to store an extent", chosen.get(i), refusal);
          failed.add(chosen.get(i));
        }
      }
      if (replicas.size() == wanted) {
        return List.copyOf(replicas);
      }
    }
  }

  Replica store(NodeId node, ExtentReference reference, PackedBlocks blocks) {
    nodes.call(node, new DataRequest.Store(reference, blocks));
    return new Replica(node, reference.name());
  }
}
