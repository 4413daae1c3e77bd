package io.onefold.node.store;

import io.onefold.core.block.ExtentRecipe;
import io.onefold.core.block.PackedBlock;
import io.onefold.core.block.StoredBlockCodec;
import io.onefold.core.kv.KeyValueView;
import io.onefold.core.node.DataRequest;
import io.onefold.node.index.IndexTables;
import io.onefold.node.pack.BlockLocation;
import io.onefold.node.pack.PackStore;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Takes an upload's reference on an extent that the node has, without the upload's bytes.
 * Thread-safe. It throws what {@link BlockWriter#store} does.
 *
 * <p>The uploader discards its bytes once it hears true, so the stored blocks are first checked
 * against their hashes. That is too slow for the commit lock, and meanwhile the extent may lose its
 * last reference, or even be stored again. So the commit requires that the extent is there, and
 * that each block still lies where it was checked. A pack's bytes are synced before the index names
 * them, and never written over.
 */
public final class KnownExtentWriter {
  private final KeyValueView index;
  private final GroupCommitter committer;
  private final PackStore packs;
  private final BlockReader reader;
  private final BlockWriter writer;
  private final StoredBlockCodec packer;

  public KnownExtentWriter(
      KeyValueView index,
      GroupCommitter committer,
      PackStore packs,
      BlockReader reader,
      BlockWriter writer,
      StoredBlockCodec packer) {
    this.index = index;
    this.committer = committer;
    this.packs = packs;
    this.reader = reader;
    this.writer = writer;
    this.packer = packer;
  }

  public boolean store(DataRequest.StoreKnown request) {
    ExtentRecipe recipe = reader.findRecipe(request.extent()).orElse(null);
    if (recipe == null) {
      return false;
    }
    List<ExtentRecipe.Part> blocks = recipe.distinctBlocks();
    List<BlockLocation> checked = locate(index, blocks);
    if (checked.size() < blocks.size() || !areAuthentic(blocks, checked)) {
      return false;
    }
    return committer.commit(
        editor -> {
          if (IndexTables.EXTENTS.get(editor.view(), request.extent().key()).isEmpty()
              || !locate(editor.view(), blocks).equals(checked)) {
            return false;
          }
          if (editor.isNew(request.reference())) {
            writer.requireRoom();
            editor.addReferences(recipe, List.of(request.reference()), false);
            // A run may be moving or patching the extent's other references. The next one must
            // find the copy that this reference keeps here.
            editor.restampExtent(request.extent());
          }
          return true;
        });
  }

  /** Leaves out the blocks that the index lacks. */
  private static List<BlockLocation> locate(KeyValueView view, List<ExtentRecipe.Part> blocks) {
    return blocks.stream()
        .flatMap(block -> IndexTables.BLOCKS.get(view, block.fingerprint().key()).stream())
        .map(IndexTables.BlockRow::location)
        .toList();
  }

  private boolean areAuthentic(List<ExtentRecipe.Part> blocks, List<BlockLocation> locations) {
    List<PackedBlock> stored = packs.readEach(locations);
    return IntStream.range(0, blocks.size())
        .allMatch(i -> packer.isAuthentic(stored.get(i), blocks.get(i).fingerprint()));
  }
}
