package io.onefold.coordinator.rebalance;

/** Levels one kind of data, such as replicas. */
public interface DataLeveler {
  /**
   * Makes the moves that this pass allows. Blocks, and passes on what the pass or the catalog
   * throws.
   */
  void run(RebalancePassContext pass);
}
