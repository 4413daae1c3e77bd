package io.onefold.node.store;

import io.onefold.core.block.BlockPacker;
import io.onefold.core.block.DedupScope;
import io.onefold.core.block.ExtentRecipe;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.PackedBlock;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.DataRequest;
import io.onefold.core.rpc.Done;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.node.index.IndexTables;
import io.onefold.node.index.IndexTables.BlockRow;
import io.onefold.node.index.RefCountEditor;
import io.onefold.node.pack.BlockLocation;
import io.onefold.node.pack.PackStore;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Takes in blocks whose bytes are at hand. */
public final class BlockWriter {
  private static final Logger LOG = LoggerFactory.getLogger(BlockWriter.class);

  private final NodeId node;
  private final GroupCommitter committer;
  private final PackStore packs;
  private final DiskUsage space;
  private final BlockPacker packer;

  public BlockWriter(
      NodeId node, GroupCommitter committer, PackStore packs, DiskUsage space, BlockPacker packer) {
    this.node = node;
    this.committer = committer;
    this.packs = packs;
    this.space = space;
    this.packer = packer;
  }

  public Done store(DataRequest.Store request) {
    List<PackedBlock> blocks = request.blocks().split();
    if (blocks.isEmpty() || !blocks.stream().allMatch(PackedBlock::isIntact)) {
      throw new Refusal(RefusalReason.DAMAGED, "an extent was damaged on its way to node " + node);
    }
    ExtentRecipe recipe =
        new ExtentRecipe(
            blocks.stream().map(BlockWriter::part).toList(),
            !blocks.get(0).scope().equals(DedupScope.NONE),
            List.of());
    return committer.commit(
        counts -> {
          if (counts.isNew(request.reference())) {
            if (space.isFull()) {
              throw new Refusal(RefusalReason.FULL, "node " + node + " is full");
            }
            keep(counts, blocks);
            counts.take(recipe, List.of(request.reference()), false);
          }
          return Done.DONE;
        });
  }

  /**
   * Appends those of these good blocks that the node lacks. A stored copy is read and checked
   * before the good bytes are dropped in its favour, and is replaced if it is bad.
   */
  void keep(RefCountEditor counts, Collection<PackedBlock> blocks) throws IOException {
    Map<Fingerprint, BlockRow> rows = new HashMap<>();
    List<PackedBlock> fresh = new ArrayList<>();
    List<PackedBlock> known = new ArrayList<>();
    List<BlockLocation> locations = new ArrayList<>();
    Set<Fingerprint> seen = new HashSet<>();
    for (PackedBlock block : blocks) {
      Fingerprint fingerprint = block.fingerprint();
      if (seen.add(fingerprint)) {
        Optional<BlockRow> row = IndexTables.BLOCKS.get(counts.view(), fingerprint.key());
        (row.isPresent() ? known : fresh).add(block);
        row.ifPresent(found -> locations.add(found.location()));
        row.ifPresent(found -> rows.put(fingerprint, found));
      }
    }
    List<PackedBlock> stored = packs.readEach(locations);
    for (int i = 0; i < known.size(); i++) {
      PackedBlock good = known.get(i);
      if (!stored.get(i).bytes().equals(good.bytes())
          && !packer.isAuthentic(stored.get(i), good.fingerprint())) {
        LOG.warn("node {} replaces its damaged copy of block {}", node, good.fingerprint());
        fresh.add(good);
        if (stored.get(i).isIntact(good.fingerprint())) {
          counts.distrust(locations.get(i).pack());
        }
      }
    }
    List<BlockLocation> appended = fresh.isEmpty() ? List.of() : packs.append(fresh);
    for (int i = 0; i < fresh.size(); i++) {
      ExtentRecipe.Part part = part(fresh.get(i));
      counts.place(part, Optional.ofNullable(rows.get(part.fingerprint())), appended.get(i));
    }
  }

  private static ExtentRecipe.Part part(PackedBlock block) {
    return new ExtentRecipe.Part(block.fingerprint(), block.length());
  }
}
