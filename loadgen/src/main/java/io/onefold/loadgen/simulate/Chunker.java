package io.onefold.loadgen.simulate;

import io.onefold.core.block.Block;
import io.onefold.core.block.Chunking;
import io.onefold.core.block.Cuts;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.Recipe;
import io.onefold.core.block.Scope;
import io.onefold.core.block.SplitMix;
import io.onefold.core.block.Splitter;
import io.onefold.loadgen.data.Item;
import io.onefold.loadgen.data.Row;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.random.RandomGenerator;

/** Cuts objects into extents as a gateway would. */
record Chunker(Chunking chunking, RandomGenerator random) {
  private static final byte[] NO_BYTES = {};

  List<Recipe> cut(Item item) throws IOException {
    if (item instanceof Row row && (chunking == Chunking.FIXED || chunking == Chunking.WHOLE)) {
      return cutByHashes(row);
    }
    List<Recipe> extents = new ArrayList<>();
    try (InputStream in = item.open(0)) {
      Splitter splitter = new Splitter(in, chunking, Scope.CLUSTER, random);
      while (splitter.hasNext()) {
        extents.add(Recipe.of(splitter.next(), splitter.scope()));
      }
    }
    return extents;
  }

  /** These policies cut between a row's blocks, so its hashes tell what its bytes would. */
  private List<Recipe> cutByHashes(Row row) {
    List<Recipe> extents = new ArrayList<>();
    List<Block> blocks = new ArrayList<>();
    int extentLength = 0;
    for (long at = 0; at < row.size(); ) {
      Block block = block(row, at, (int) Math.min(Cuts.longestBlock(chunking), row.size() - at));
      blocks.add(block);
      at += block.length();
      extentLength += block.length();
      if (at == row.size() || Cuts.endsExtent(chunking, block, extentLength)) {
        extents.add(Recipe.of(blocks, Scope.CLUSTER));
        blocks.clear();
        extentLength = 0;
      }
    }
    return extents;
  }

  private static Block block(Row row, long at, int length) {
    long name = SplitMix.mix(length);
    for (int index = (int) (at / Row.BLOCK_BYTES); index < Row.blocksIn(at + length); index++) {
      name = SplitMix.mix(name + row.blocks().applyAsLong(index));
    }
    return new Block(new Fingerprint(name, 0, 0, SplitMix.mix(name)), NO_BYTES, 0, length);
  }
}
