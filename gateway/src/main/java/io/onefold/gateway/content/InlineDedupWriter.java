package io.onefold.gateway.content;

import io.onefold.core.block.Block;
import io.onefold.core.block.Compression;
import io.onefold.core.block.DedupScope;
import io.onefold.core.block.ExtentRecipe;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.PackedBlocks;
import io.onefold.core.block.StoredBlockCodec;
import io.onefold.core.manifest.EpochLease;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.ExtentReference;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.Replica;
import io.onefold.core.node.DataRequest;
import io.onefold.core.node.NodeClient;
import io.onefold.core.topology.PlacementPolicy;
import java.util.List;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;

/**
 * Sends an extent that it has written lately to the same nodes, as a reference without bytes.
 * Thread-safe. It fails as {@link ExtentWriter} does.
 *
 * <p>Safety never depends on the memory. Placement takes a remembered node only where any write
 * could go, and the node takes the reference only on blocks that it has verified. A node that
 * declines gets the bytes, which also replace its damaged blocks.
 */
final class InlineDedupWriter implements ExtentSink {
  /** Packs an extent when the first replica needs its bytes, which is often never. */
  private final class LazyBlocks {
    private final List<Block> blocks;
    private final Compression compression;
    private final DedupScope scope;
    private @Nullable PackedBlocks packed;

    LazyBlocks(List<Block> blocks, Compression compression, DedupScope scope) {
      this.blocks = blocks;
      this.compression = compression;
      this.scope = scope;
    }

    synchronized PackedBlocks get() {
      if (packed == null) {
        packed = packer.pack(blocks, compression, scope);
      }
      return packed;
    }
  }

  private final NodeClient nodes;
  private final PlacementPolicy placement;
  private final StoredBlockCodec packer;
  private final ExtentWriter writer;
  private final InlineDedupCache recent = InlineDedupCache.sizedByHeap();
  private final LongAdder skippedBytes = new LongAdder();
  private final LongAdder staleRetries = new LongAdder();

  InlineDedupWriter(
      NodeClient nodes, PlacementPolicy placement, StoredBlockCodec packer, ExtentWriter writer) {
    this.nodes = nodes;
    this.placement = placement;
    this.packer = packer;
    this.writer = writer;
  }

  /** The scope must be one that deduplicates. */
  @Override
  public List<Extent> write(
      EpochLease lease, List<ChunkedExtent> extents, Compression compression, DedupScope scope) {
    return extents.stream().map(extent -> write(lease, extent, compression, scope)).toList();
  }

  @Override
  public boolean sendsBatches() {
    return false;
  }

  private Extent write(
      EpochLease lease, ChunkedExtent extent, Compression compression, DedupScope scope) {
    Fingerprint fingerprint = ExtentRecipe.of(extent.blocks(), scope).fingerprint();
    List<NodeId> holders = recent.nodesOf(fingerprint);
    Extent written;
    if (holders.isEmpty()) {
      written = writer.write(lease, List.of(extent), compression, scope).get(0);
    } else {
      int length = extent.length();
      LazyBlocks packed = new LazyBlocks(extent.blocks(), compression, scope);
      List<Replica> replicas =
          writer.replicate(
              lease,
              extent.position(),
              placement.choosePreferring(holders),
              (node, reference) ->
                  holders.contains(node) && storeKnown(node, reference, fingerprint, length)
                      ? new Replica(node, reference.name())
                      : writer.store(node, reference, packed.get()));
      written = new Extent(extent.position().offset(), length, fingerprint, replicas);
    }
    recent.remember(fingerprint, written.nodes());
    return written;
  }

  InlineDedupTotals totals() {
    return new InlineDedupTotals(skippedBytes.sum(), staleRetries.sum());
  }

  private boolean storeKnown(
      NodeId node, ExtentReference reference, Fingerprint extent, int length) {
    boolean taken = nodes.call(node, new DataRequest.StoreKnown(reference, extent));
    if (taken) {
      skippedBytes.add(length);
    } else {
      staleRetries.increment();
    }
    return taken;
  }
}
