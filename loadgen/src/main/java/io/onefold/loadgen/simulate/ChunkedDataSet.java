package io.onefold.loadgen.simulate;

import io.onefold.core.block.Chunking;
import io.onefold.core.block.ExtentRecipe;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.loadgen.dataset.DataSet;
import io.onefold.loadgen.dataset.ProgressCounter;
import it.unimi.dsi.fastutil.ints.IntArrayList;
import java.io.IOException;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/**
 * The blocks and extents of a data set under one chunking policy, which are a simulation's input.
 * Not thread-safe: a simulation adds extents while it runs. Unreadable files of a folder are
 * skipped and reported.
 */
public final class ChunkedDataSet {
  /** Blocks are numbered with ints, and a larger hash table would not fit in an array. */
  private static final int MAX_BLOCKS = 500_000_000;

  final Chunking chunking;
  final DistinctBlocks blocks = new DistinctBlocks();
  final DistinctExtents extents = new DistinctExtents(blocks);

  /** Each extent that is written, in order. */
  final IntArrayList writes = new IntArrayList();

  private long objects;
  private long logicalBytes;

  /** Reads the data once. */
  public ChunkedDataSet(DataSet data, Chunking chunking, ProgressCounter progress) {
    this.chunking = chunking;
    DataSetChunker chunker = new DataSetChunker(chunking, new SplittableRandom(0));
    data.forEach(
        object -> {
          try {
            chunker.cut(object).forEach(this::add);
            objects++;
            progress.add(1, object.size());
          } catch (IOException e) {
            data.skip(object.name(), e);
          }
        });
    blocks.finishAdding();
  }

  public long objects() {
    return objects;
  }

  public long logicalBytes() {
    return logicalBytes;
  }

  /** What one node that held everything would store. */
  public long oneNodeBytes() {
    return IntStream.range(0, blocks.count()).mapToLong(blocks::length).sum();
  }

  private void add(ExtentRecipe recipe) {
    if (Math.max(blocks.count(), writes.size()) > MAX_BLOCKS) {
      throw new Refusal(
          RefusalReason.INVALID,
          "the data has over " + MAX_BLOCKS + " blocks; simulate a part of it");
    }
    int[] blockNumbers = new int[recipe.blocks().size()];
    for (int i = 0; i < blockNumbers.length; i++) {
      blockNumbers[i] = blocks.add(recipe.blocks().get(i));
      logicalBytes += recipe.blocks().get(i).length();
    }
    writes.add(extents.of(blockNumbers));
  }
}
