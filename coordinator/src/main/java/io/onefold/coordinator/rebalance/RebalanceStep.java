package io.onefold.coordinator.rebalance;

/** Levels one kind of data, such as replicas. */
public interface RebalanceStep {
  /**
   * Makes the moves that this pass allows. Blocks, and passes on what the pass or the catalog
   * throws.
   */
  void run(RebalancePass pass);
}
