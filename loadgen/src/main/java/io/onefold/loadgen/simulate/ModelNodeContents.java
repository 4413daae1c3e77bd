package io.onefold.loadgen.simulate;

import io.onefold.core.block.ExtentRecipe;
import io.onefold.core.node.DedupNodeRequest.ExtentCopy;
import io.onefold.core.node.ExtentOutline;
import it.unimi.dsi.fastutil.ints.Int2IntOpenHashMap;
import it.unimi.dsi.fastutil.ints.Int2ObjectMap;
import it.unimi.dsi.fastutil.ints.Int2ObjectOpenHashMap;
import it.unimi.dsi.fastutil.ints.IntSet;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/**
 * The reference counts of a simulated node: references per extent, and extents per block. Not
 * thread-safe.
 */
final class ModelNodeContents {
  private final DistinctBlocks blocks;
  private final DistinctExtents extents;
  private final Int2IntOpenHashMap references = new Int2IntOpenHashMap();
  private final Int2IntOpenHashMap uses = new Int2IntOpenHashMap();
  private final Int2ObjectMap<List<Long>> parentFeatures = new Int2ObjectOpenHashMap<>();
  private long storedBytes;

  ModelNodeContents(ChunkedDataSet data) {
    blocks = data.blocks;
    extents = data.extents;
  }

  /** Takes a reference, and returns the bytes of the blocks that the node did not have yet. */
  long addReference(int extent, List<Long> features) {
    long before = storedBytes;
    if (references.addTo(extent, 1) == 0) {
      for (int block : extents.distinctBlocks(extent)) {
        storedBytes += uses.addTo(block, 1) == 0 ? blocks.length(block) : 0;
      }
      if (!features.isEmpty()) {
        parentFeatures.put(extent, features);
      }
    }
    return storedBytes - before;
  }

  void release(int extent) {
    if (references.addTo(extent, -1) == 1) {
      references.remove(extent);
      parentFeatures.remove(extent);
      for (int block : extents.distinctBlocks(extent)) {
        if (uses.addTo(block, -1) == 1) {
          uses.remove(block);
          storedBytes -= blocks.length(block);
        }
      }
    }
  }

  int references(int extent) {
    return references.get(extent);
  }

  IntSet extents() {
    return references.keySet();
  }

  IntSet blocks() {
    return uses.keySet();
  }

  long storedBytes() {
    return storedBytes;
  }

  int blockCount(int extent) {
    return extents.blockCount(extent);
  }

  ExtentRecipe recipe(int extent) {
    return extents.recipe(extent, parentFeatures.getOrDefault(extent, List.of()));
  }

  ExtentCopy copyOf(int extent) {
    return new ExtentCopy(
        DistinctExtents.fingerprint(extent),
        IntStream.of(extents.blocks(extent)).map(blocks::length).sum(),
        references(extent),
        IntStream.of(extents.distinctBlocks(extent))
            .filter(block -> uses.get(block) == 1)
            .map(blocks::length)
            .sum());
  }

  ExtentOutline outline(int extent) {
    List<ExtentOutline.BlockSummary> summaries = new ArrayList<>();
    for (int block : extents.blocks(extent)) {
      long prefix = blocks.part(block).fingerprint().prefix();
      summaries.add(new ExtentOutline.BlockSummary(prefix, blocks.length(block), uses.get(block)));
    }
    return ExtentOutline.of(DistinctExtents.fingerprint(extent), references(extent), summaries);
  }
}
