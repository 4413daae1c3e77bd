package io.onefold.loadgen.simulate;

import io.onefold.core.block.Block;
import io.onefold.core.block.Chunking;
import io.onefold.core.block.DedupScope;
import io.onefold.core.block.ExtentRecipe;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.SplitMix;
import io.onefold.gateway.chunking.ChunkBoundaries;
import io.onefold.gateway.chunking.Chunker;
import io.onefold.loadgen.dataset.DataSetObject;
import io.onefold.loadgen.dataset.SyntheticObject;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.random.RandomGenerator;

/** Cuts objects into extents as a gateway would. */
record DataSetChunker(Chunking chunking, RandomGenerator random) {
  private static final byte[] NO_BYTES = {};

  List<ExtentRecipe> cut(DataSetObject object) throws IOException {
    if (object instanceof SyntheticObject synthetic
        && (chunking == Chunking.FIXED || chunking == Chunking.WHOLE)) {
      return cutByHashes(synthetic);
    }
    List<ExtentRecipe> extents = new ArrayList<>();
    try (InputStream in = object.open(0)) {
      Chunker chunker = new Chunker(in, chunking, DedupScope.CLUSTER, random);
      while (chunker.hasNext()) {
        extents.add(ExtentRecipe.of(chunker.next(), chunker.scope()));
      }
    }
    return extents;
  }

  /**
   * Chunks without generating bytes. Fixed and whole chunking cut only at 4 KiB boundaries, so the
   * block hashes determine which blocks are equal.
   */
  private List<ExtentRecipe> cutByHashes(SyntheticObject synthetic) {
    List<ExtentRecipe> extents = new ArrayList<>();
    List<Block> blocks = new ArrayList<>();
    int extentLength = 0;
    for (long at = 0; at < synthetic.size(); ) {
      Block block =
          block(
              synthetic,
              at,
              (int) Math.min(ChunkBoundaries.longestBlock(chunking), synthetic.size() - at));
      blocks.add(block);
      at += block.length();
      extentLength += block.length();
      if (at == synthetic.size() || ChunkBoundaries.endsExtent(chunking, block, extentLength)) {
        extents.add(ExtentRecipe.of(blocks, DedupScope.CLUSTER));
        blocks.clear();
        extentLength = 0;
      }
    }
    return extents;
  }

  private static Block block(SyntheticObject synthetic, long at, int length) {
    long hash = SplitMix.mix(length);
    for (int index = (int) (at / SyntheticObject.BLOCK_BYTES);
        index < SyntheticObject.blocksIn(at + length);
        index++) {
      hash = SplitMix.mix(hash + synthetic.blocks().applyAsLong(index));
    }
    return new Block(new Fingerprint(hash, 0, 0, SplitMix.mix(hash)), NO_BYTES, 0, length);
  }
}
