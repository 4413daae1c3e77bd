package io.onefold.node.store;

import io.onefold.core.block.ExtentRecipe;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.FragmentFingerprints;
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

/**
 * Reads blocks from a node's packs. Thread-safe, and takes no lock: if compaction deletes a pack
 * during a read, it looks the blocks up again and retries. Reading a missing or damaged extent
 * throws a {@link Refusal}.
 */
public final class BlockReader {
  /** With fewer blocks, looking each one up costs no more than trying one contiguous read. */
  private static final int MIN_CONTIGUOUS_BLOCKS = 4;

  /** The most stored forms of one block that a search for fragments reports. */
  private static final int MAX_FORMS = 4;

  private final NodeId node;
  private final KeyValueView index;
  private final PackStore packs;

  public BlockReader(NodeId node, KeyValueView index, PackStore packs) {
    this.node = node;
    this.index = index;
    this.packs = packs;
  }

  public ExtentRecipe describe(Fingerprint extent) {
    return findRecipe(extent)
        .orElseThrow(
            () -> new Refusal(RefusalReason.MISSING, "node " + node + " has no extent " + extent));
  }

  Optional<ExtentRecipe> findRecipe(Fingerprint extent) {
    return IndexTables.EXTENTS.get(index, extent.key()).map(IndexTables.ExtentRow::recipe);
  }

  public List<Fingerprint> findFragments(DataRequest.FindFragments request) {
    return request.stems().stream()
        .flatMap(
            stem ->
                IndexTables.BLOCKS
                    .page(index, FragmentFingerprints.stemKey(stem), TableKey.EMPTY, MAX_FORMS)
                    .stream())
        .map(row -> IndexTables.fingerprint(row.key()))
        .toList();
  }

  public Slice read(DataRequest.Read request) {
    ExtentRecipe recipe = describe(request.extent());
    List<Fingerprint> wanted = new ArrayList<>();
    int maxBytes = 0;
    int start = 0;
    int at = 0;
    for (ExtentRecipe.Part block : recipe.blocks()) {
      if (at + block.length() <= request.from()) {
        start += block.length();
      } else if (at < request.to()) {
        wanted.add(block.fingerprint());
        maxBytes += PackedBlock.maxSize(block.length());
      }
      at += block.length();
    }
    return new Slice(start, readContiguous(wanted, maxBytes).orElseGet(() -> readAll(wanted)));
  }

  /**
   * Returns those of the blocks that this node has intact, up to the size of the largest extent.
   */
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

  boolean has(Fingerprint block) {
    return locate(block).isPresent();
  }

  private Optional<BlockLocation> locate(Fingerprint block) {
    return IndexTables.BLOCKS.get(index, block.key()).map(BlockRow::location);
  }

  /**
   * Tries to get all the blocks with one contiguous read. Blocks that arrived together are
   * adjacent, and each header has the block's fingerprint. So the range from the first to the last
   * often holds exactly these blocks, and those in between need no index lookup.
   */
  private Optional<PackedBlocks> readContiguous(List<Fingerprint> blocks, int maxBytes) {
    if (blocks.size() < MIN_CONTIGUOUS_BLOCKS) {
      return Optional.empty();
    }
    BlockLocation first = IndexTables.usedBlock(index, blocks.get(0)).location();
    BlockLocation last = IndexTables.usedBlock(index, blocks.get(blocks.size() - 1)).location();
    long size = last.end() - first.offset();
    if (last.pack() != first.pack()
        || size <= 0
        || size > maxBytes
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
    String failure = "";
    while (true) {
      List<BlockLocation> locations =
          blocks.stream().map(block -> IndexTables.usedBlock(index, block).location()).toList();
      if (!tried.isEmpty() && locations.equals(tried)) {
        throw new Refusal(
            RefusalReason.DAMAGED, "node " + node + " has a damaged block: " + failure);
      }
      try {
        PackedBlocks read = new PackedBlocks(packs.read(locations));
        if (read.areIntact(blocks)) {
          return read;
        }
        failure = "it fails its checksum";
      } catch (IOException e) {
        failure = String.valueOf(e.getMessage());
      }
      tried = locations;
    }
  }
}
