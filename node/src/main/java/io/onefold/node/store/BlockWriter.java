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

/**
 * Writes uploaded or fetched blocks to a node's packs, and stores each block once. Thread-safe.
 * {@link #store} returns once the extent is durable, and throws a {@link Refusal} if the blocks are
 * damaged, the node is full, or the commit fails.
 */
public final class BlockWriter {
  private static final Logger LOG = LoggerFactory.getLogger(BlockWriter.class);

  private final NodeId node;
  private final GroupCommitter committer;
  private final PackStore packs;
  private final DiskUsage diskUsage;
  private final BlockPacker packer;

  public BlockWriter(
      NodeId node,
      GroupCommitter committer,
      PackStore packs,
      DiskUsage diskUsage,
      BlockPacker packer) {
    this.node = node;
    this.committer = committer;
    this.packs = packs;
    this.diskUsage = diskUsage;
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
        editor -> {
          if (editor.isNew(request.reference())) {
            if (diskUsage.isFull()) {
              throw new Refusal(RefusalReason.FULL, "node " + node + " is full");
            }
            writeBlocks(editor, blocks);
            editor.addReferences(recipe, List.of(request.reference()), false);
          }
          return Done.DONE;
        });
  }

  /**
   * Appends those of these verified blocks that the node lacks. An existing copy is read and
   * checked before the incoming one is discarded, and is replaced if it is damaged.
   */
  void writeBlocks(RefCountEditor editor, Collection<PackedBlock> blocks) throws IOException {
    Map<Fingerprint, BlockRow> rows = new HashMap<>();
    List<PackedBlock> toAppend = new ArrayList<>();
    List<PackedBlock> known = new ArrayList<>();
    List<BlockLocation> locations = new ArrayList<>();
    Set<Fingerprint> seen = new HashSet<>();
    for (PackedBlock block : blocks) {
      Fingerprint fingerprint = block.fingerprint();
      if (seen.add(fingerprint)) {
        Optional<BlockRow> row = IndexTables.BLOCKS.get(editor.view(), fingerprint.key());
        (row.isPresent() ? known : toAppend).add(block);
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
        toAppend.add(good);
        if (stored.get(i).isIntact(good.fingerprint())) {
          editor.distrust(locations.get(i).pack());
        }
      }
    }
    List<BlockLocation> appended = toAppend.isEmpty() ? List.of() : packs.append(toAppend);
    for (int i = 0; i < toAppend.size(); i++) {
      ExtentRecipe.Part part = part(toAppend.get(i));
      editor.place(part, Optional.ofNullable(rows.get(part.fingerprint())), appended.get(i));
    }
  }

  private static ExtentRecipe.Part part(PackedBlock block) {
    return new ExtentRecipe.Part(block.fingerprint(), block.length());
  }
}
