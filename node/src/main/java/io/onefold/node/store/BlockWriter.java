package io.onefold.node.store;

import io.onefold.core.block.ExtentRecipe;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.PackedBlock;
import io.onefold.core.block.StoredBlockCodec;
import io.onefold.core.manifest.ExtentReference;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.UniqueName;
import io.onefold.core.node.DataRequest;
import io.onefold.core.rpc.Done;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.node.index.IndexTables;
import io.onefold.node.index.IndexTables.BlockRow;
import io.onefold.node.index.NodeIndexEditor;
import io.onefold.node.pack.BlockLocation;
import io.onefold.node.pack.PackStore;
import io.onefold.node.pack.PackStore.CacheUse;
import io.onefold.node.pack.RecipeRecord;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Writes uploaded or fetched blocks to a node's packs, and stores each block once. A new extent's
 * recipe record follows its blocks. Thread-safe. {@link #store} returns once the extents are
 * durable, and throws a {@link Refusal} if the blocks are damaged, the node is full, or the commit
 * fails.
 */
public final class BlockWriter {
  private record NewExtent(
      ExtentRecipe recipe, Collection<PackedBlock> blocks, List<ExtentReference> references) {}

  private static final Logger LOG = LoggerFactory.getLogger(BlockWriter.class);

  private final NodeId node;
  private final GroupCommitter committer;
  private final PackStore packs;
  private final DiskUsage diskUsage;
  private final StoredBlockCodec packer;
  private final RecipeBackfillStatus coverage;

  public BlockWriter(
      NodeId node,
      GroupCommitter committer,
      PackStore packs,
      DiskUsage diskUsage,
      StoredBlockCodec packer,
      RecipeBackfillStatus coverage) {
    this.node = node;
    this.committer = committer;
    this.packs = packs;
    this.diskUsage = diskUsage;
    this.packer = packer;
    this.coverage = coverage;
  }

  public Done store(List<DataRequest.Store> stores, CacheUse cacheUse) {
    Map<UniqueName, NewExtent> extents = new LinkedHashMap<>();
    for (DataRequest.Store store : stores) {
      List<PackedBlock> blocks = store.blocks().split();
      if (blocks.isEmpty() || !blocks.stream().allMatch(PackedBlock::isIntact)) {
        throw new Refusal(
            RefusalReason.DAMAGED, "an extent was damaged on its way to node " + node);
      }
      extents.put(
          store.reference().name(),
          new NewExtent(ExtentRecipe.ofPacked(blocks), blocks, List.of(store.reference())));
    }
    return committer.commit(
        editor -> {
          List<NewExtent> untaken =
              extents.values().stream()
                  .filter(extent -> editor.isNew(extent.references().get(0)))
                  .toList();
          if (!untaken.isEmpty()) {
            requireRoom();
            writeExtents(editor, untaken, false, cacheUse);
          }
          return Done.DONE;
        });
  }

  /** Refuses an upload if the node is full. */
  void requireRoom() {
    if (diskUsage.isFull()) {
      throw new Refusal(RefusalReason.FULL, "node " + node + " is full");
    }
  }

  /**
   * Writes blocks as {@link #writeBlocks} does, and adds new references to the extent that they
   * complete. If the extent is new, its recipe record goes out in the same append.
   */
  void writeExtent(
      NodeIndexEditor editor,
      ExtentRecipe recipe,
      Collection<PackedBlock> blocks,
      List<ExtentReference> references,
      boolean deduplicating)
      throws IOException {
    writeExtents(
        editor, List.of(new NewExtent(recipe, blocks, references)), deduplicating, CacheUse.CACHED);
  }

  private void writeExtents(
      NodeIndexEditor editor, List<NewExtent> extents, boolean deduplicating, CacheUse cacheUse)
      throws IOException {
    List<PackedBlock> blocks = new ArrayList<>();
    Map<Fingerprint, ByteBuffer> records = new LinkedHashMap<>();
    for (NewExtent extent : extents) {
      blocks.addAll(extent.blocks());
      Fingerprint key = extent.recipe().fingerprint();
      if (coverage.state() != RecipeBackfillStatus.State.NONE
          && IndexTables.EXTENTS.get(editor.view(), key.key()).isEmpty()) {
        records.put(key, RecipeRecord.encode(key, extent.recipe(), editor.witnessed()));
      }
    }
    Iterator<BlockLocation> recorded = write(editor, blocks, records.values(), cacheUse).iterator();
    for (NewExtent extent : extents) {
      editor.addReferences(extent.recipe(), extent.references(), deduplicating);
    }
    records.keySet().forEach(key -> editor.placeRecord(key, recorded.next()));
  }

  /**
   * Appends those of these verified blocks that the node lacks. An existing copy is read and
   * checked before the incoming one is discarded, and is replaced if it is damaged.
   */
  void writeBlocks(NodeIndexEditor editor, Collection<PackedBlock> blocks) throws IOException {
    write(editor, blocks, List.of(), CacheUse.CACHED);
  }

  /** Returns the locations of the records, which are appended after the blocks. */
  private List<BlockLocation> write(
      NodeIndexEditor editor,
      Collection<PackedBlock> blocks,
      Collection<ByteBuffer> records,
      CacheUse cacheUse)
      throws IOException {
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
    List<BlockLocation> appended =
        packs.append(
            Stream.concat(toAppend.stream().map(PackedBlock::bytes), records.stream()).toList(),
            cacheUse);
    for (int i = 0; i < toAppend.size(); i++) {
      ExtentRecipe.Part part = part(toAppend.get(i));
      editor.place(part, Optional.ofNullable(rows.get(part.fingerprint())), appended.get(i));
    }
    return appended.subList(toAppend.size(), appended.size());
  }

  private static ExtentRecipe.Part part(PackedBlock block) {
    return new ExtentRecipe.Part(block.fingerprint(), block.length());
  }
}
