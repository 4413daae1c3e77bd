package io.onefold.loadgen.simulate;

import io.onefold.core.manifest.Extent;
import io.onefold.core.topology.ErasureCode;
import it.unimi.dsi.fastutil.ints.IntOpenHashSet;
import it.unimi.dsi.fastutil.ints.IntSet;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;

/**
 * Works out the raw disk that a simulated cluster's contents take, as replicas and under a code.
 * What deduplication has brought together on one node is taken to be sealed into one stripe set.
 * Not thread-safe.
 */
final class DiskForecaster {
  /** A pack's header, before each block and before each fragment. */
  private static final int HEADER_BYTES = 53;

  // What a node's index takes, roughly: for a block or fragment, for its place in an extent's
  // recipe, and for an extent.
  private static final int BLOCK_ROW_BYTES = 45;
  private static final int RECIPE_PART_BYTES = 46;
  private static final int EXTENT_ROWS_BYTES = 250;

  private final ChunkedDataSet data;
  private final ErasureCode code;

  DiskForecaster(ChunkedDataSet data, ErasureCode code) {
    this.data = data;
    this.code = code;
  }

  DiskForecast forecast(ModelCluster cluster, int replicas) {
    long replicated = 0;
    long small = 0;
    long sealed = 0;
    for (ModelNode node : cluster.nodes) {
      int[] extents = node.contents.extents().toIntArray();
      replicated += replicaBytes(IntStream.of(extents));
      small += replicaBytes(IntStream.of(extents).filter(this::staysReplicas));
      sealed += stripeSetBytes(IntStream.of(extents).filter(extent -> !staysReplicas(extent)));
    }
    // Each extent was counted on every node that has a replica, but is sealed once.
    return new DiskForecast(replicated, sealed / replicas + small, small);
  }

  private boolean staysReplicas(int extent) {
    return IntStream.of(data.extents.blocks(extent)).map(data.blocks::length).sum()
        < Extent.MIN_SEALED_BYTES;
  }

  private long replicaBytes(IntStream extents) {
    return nodeBytes(extents, length -> length);
  }

  private long stripeSetBytes(IntStream extents) {
    int k = code.dataFragments();
    return code.fragments() * nodeBytes(extents, length -> (HEADER_BYTES + length + k - 1) / k);
  }

  /** Returns what one node takes for these extents, given how much of a block's length it keeps. */
  private long nodeBytes(IntStream extents, IntUnaryOperator kept) {
    IntSet counted = new IntOpenHashSet();
    long bytes = 0;
    for (int extent : extents.toArray()) {
      bytes += EXTENT_ROWS_BYTES;
      for (int block : data.extents.blocks(extent)) {
        bytes += RECIPE_PART_BYTES;
        if (counted.add(block)) {
          bytes += HEADER_BYTES + kept.applyAsInt(data.blocks.length(block)) + BLOCK_ROW_BYTES;
        }
      }
    }
    return bytes;
  }
}
