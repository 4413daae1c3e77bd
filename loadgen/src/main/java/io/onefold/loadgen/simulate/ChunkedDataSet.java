package io.onefold.loadgen.simulate;

import io.onefold.core.block.Chunking;
import io.onefold.core.block.ExtentRecipe;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.loadgen.dataset.DataSet;
import io.onefold.loadgen.dataset.FolderDataSet;
import io.onefold.loadgen.dataset.ProgressCounter;
import it.unimi.dsi.fastutil.ints.IntArrayList;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/** A data set as one chunking policy cuts it: all that a simulation knows of the data. */
public final class ChunkedDataSet {
  /** Numbers are ints, and a table of more would not fit in an array. */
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
        item -> {
          try {
            chunker.cut(item).forEach(this::add);
            objects++;
            progress.add(1, item.size());
          } catch (IOException e) {
            if (!(data instanceof FolderDataSet folder)) {
              throw new UncheckedIOException(e);
            }
            folder.skip(item.name(), e);
          }
        });
    blocks.seal();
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
    int[] own = new int[recipe.blocks().size()];
    for (int i = 0; i < own.length; i++) {
      own[i] = blocks.add(recipe.blocks().get(i));
      logicalBytes += recipe.blocks().get(i).length();
    }
    writes.add(extents.of(own));
  }
}
