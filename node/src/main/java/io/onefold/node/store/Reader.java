package io.onefold.node.store;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.PackedBlock;
import io.onefold.core.block.PackedBlocks;
import io.onefold.core.block.Recipe;
import io.onefold.core.call.Reason;
import io.onefold.core.call.Refusal;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.DataRequest;
import io.onefold.core.node.DataRequest.Slice;
import io.onefold.core.table.Key;
import io.onefold.core.table.View;
import io.onefold.node.index.Index;
import io.onefold.node.index.Index.BlockRow;
import io.onefold.node.pack.Location;
import io.onefold.node.pack.Packs;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Reads blocks, without a lock. If compaction takes a pack away meanwhile, it looks again. */
public final class Reader {
  /** With fewer blocks, looking each one up costs no more than looking for their run. */
  private static final int SHORTEST_RUN = 4;

  private final NodeId node;
  private final View index;
  private final Packs packs;

  public Reader(NodeId node, View index, Packs packs) {
    this.node = node;
    this.index = index;
    this.packs = packs;
  }

  public Slice read(DataRequest.Read request) {
    Recipe recipe =
        Index.EXTENTS
            .get(index, request.extent().key())
            .orElseThrow(
                () ->
                    new Refusal(
                        Reason.MISSING, "node " + node + " has no extent " + request.extent()))
            .recipe();
    List<Fingerprint> wanted = new ArrayList<>();
    int mostBytes = 0;
    int start = 0;
    int at = 0;
    for (Recipe.Part block : recipe.blocks()) {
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
    Optional<Location> location = locate(fingerprint);
    while (location.isPresent()) {
      PackedBlock block = packs.readEach(List.of(location.get())).get(0);
      Optional<Location> now = block.isIntact(fingerprint) ? location : locate(fingerprint);
      if (now.equals(location)) {
        return Optional.of(block);
      }
      location = now;
    }
    return Optional.empty();
  }

  private Optional<Location> locate(Fingerprint block) {
    return Index.BLOCKS.get(index, block.key()).map(BlockRow::location);
  }

  /**
   * Blocks that arrived together lie side by side, and each says what it is. So what lies from the
   * first to the last is often all of them, and the others need no look-up.
   */
  private Optional<PackedBlocks> readRun(List<Fingerprint> blocks, int mostBytes) {
    if (blocks.size() < SHORTEST_RUN) {
      return Optional.empty();
    }
    Location first = Index.usedBlock(index, blocks.get(0)).location();
    Location last = Index.usedBlock(index, blocks.get(blocks.size() - 1)).location();
    long size = last.end() - first.offset();
    if (last.pack() != first.pack()
        || size <= 0
        || size > mostBytes
        || Index.DISTRUSTED.get(index, Key.EMPTY.number(first.pack())).isPresent()) {
      return Optional.empty();
    }
    try {
      return Optional.of(
              new PackedBlocks(
                  packs.read(List.of(new Location(first.pack(), first.offset(), (int) size)))))
          .filter(run -> run.areIntact(blocks));
    } catch (IOException e) {
      return Optional.empty();
    }
  }

  private PackedBlocks readAll(List<Fingerprint> blocks) {
    List<Location> tried = List.of();
    String trouble = "";
    while (true) {
      List<Location> locations =
          blocks.stream().map(block -> Index.usedBlock(index, block).location()).toList();
      if (!tried.isEmpty() && locations.equals(tried)) {
        throw new Refusal(Reason.DAMAGED, "node " + node + " has a damaged block: " + trouble);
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
