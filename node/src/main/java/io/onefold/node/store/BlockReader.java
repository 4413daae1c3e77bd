package io.onefold.node.store;

import io.onefold.core.block.ExtentRecipe;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.PackedBlock;
import io.onefold.core.block.PackedBlocks;
import io.onefold.core.kv.KeyValueView;
import io.onefold.core.kv.TableKey;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.DataRequest;
import io.onefold.core.node.DataRequest.Slice;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.node.index.IndexTables;
import io.onefold.node.index.IndexTables.BlockRow;
import io.onefold.node.pack.BlockLocation;
import io.onefold.node.pack.PackStore;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Reads blocks, without a lock. If compaction takes a pack away meanwhile, it looks again. */
public final class BlockReader {
  /** With fewer blocks, looking each one up costs no more than looking for their run. */
  private static final int SHORTEST_RUN = 4;

  private final NodeId node;
  private final KeyValueView index;
  private final PackStore packs;

  public BlockReader(NodeId node, KeyValueView index, PackStore packs) {
    this.node = node;
    this.index = index;
    this.packs = packs;
  }

  public Slice read(DataRequest.Read request) {
    ExtentRecipe recipe =
        IndexTables.EXTENTS
            .get(index, request.extent().key())
            .orElseThrow(
                () ->
                    new Refusal(
                        RefusalReason.MISSING,
                        "node " + node + " has no extent " + request.extent()))
            .recipe();
    List<Fingerprint> wanted = new ArrayList<>();
    int mostBytes = 0;
    int start = 0;
    int at = 0;
    for (ExtentRecipe.Part block : recipe.blocks()) {
      if (at + block.length() <= request.from()) {
        start += block.length();
      } else if (at < request.to()) {
        wanted.add(block.fingerprint());
        mostBytes += PackedBlock.HEADER_BYTES + block.length();
      }
      at += block.length();
    }
    return new Slice(start, readRun(wanted, mostBytes).orElseGet(() -> readAll(wanted)));
  }

  /** Those of the blocks that are here and intact. */
  public PackedBlocks fetch(List<Fingerprint> blocks) {
    List<PackedBlock> found = new ArrayList<>();
    int length = 0;
    for (Fingerprint fingerprint : blocks) {
      Optional<PackedBlock> block =
          find(fingerprint).filter(stored -> stored.isIntact(fingerprint));
      length += block.map(PackedBlock::length).orElse(0);
      if (length > Extent.MAX_BYTES) {
        break;
      }
      block.ifPresent(found::add);
    }
    return PackedBlocks.of(found);
  }

  /** The stored copy of a block, intact or not, if the index has one. */
  Optional<PackedBlock> find(Fingerprint fingerprint) {
    Optional<BlockLocation> location = locate(fingerprint);
    while (location.isPresent()) {
      PackedBlock block = packs.readEach(List.of(location.get())).get(0);
      Optional<BlockLocation> now = block.isIntact(fingerprint) ? location : locate(fingerprint);
      if (now.equals(location)) {
        return Optional.of(block);
      }
      location = now;
    }
    return Optional.empty();
  }

  private Optional<BlockLocation> locate(Fingerprint block) {
    return IndexTables.BLOCKS.get(index, block.key()).map(BlockRow::location);
  }

  /**
   * Blocks that arrived together lie side by side, and each says what it is. So what lies from the
   * first to the last is often all of them, and the others need no look-up.
   */
  private Optional<PackedBlocks> readRun(List<Fingerprint> blocks, int mostBytes) {
    if (blocks.size() < SHORTEST_RUN) {
      return Optional.empty();
    }
    BlockLocation first = IndexTables.usedBlock(index, blocks.get(0)).location();
    BlockLocation last = IndexTables.usedBlock(index, blocks.get(blocks.size() - 1)).location();
    long size = last.end() - first.offset();
    if (last.pack() != first.pack()
        || size <= 0
        || size > mostBytes
        || IndexTables.DISTRUSTED.get(index, TableKey.EMPTY.number(first.pack())).isPresent()) {
      return Optional.empty();
    }
    try {
      return Optional.of(
              new PackedBlocks(
                  packs.read(List.of(new BlockLocation(first.pack(), first.offset(), (int) size)))))
          .filter(run -> run.areIntact(blocks));
    } catch (IOException e) {
      return Optional.empty();
    }
  }

  private PackedBlocks readAll(List<Fingerprint> blocks) {
    List<BlockLocation> tried = List.of();
    String trouble = "";
    while (true) {
      List<BlockLocation> locations =
          blocks.stream().map(block -> IndexTables.usedBlock(index, block).location()).toList();
      if (!tried.isEmpty() && locations.equals(tried)) {
        throw new Refusal(
            RefusalReason.DAMAGED, "node " + node + " has a damaged block: " + trouble);
      }
      try {
        PackedBlocks read = new PackedBlocks(packs.read(locations));
        if (read.areIntact(blocks)) {
          return read;
        }
        trouble = "it fails its checksum";
      } catch (IOException e) {
        trouble = String.valueOf(e.getMessage());
      }
      tried = locations;
    }
  }
}
