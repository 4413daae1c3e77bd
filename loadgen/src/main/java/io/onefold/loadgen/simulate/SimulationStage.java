package io.onefold.loadgen.simulate;

import io.onefold.core.admin.DedupHint;

/** A moment of a simulation: when nodes have deduplicated alone, and after each hint. */
public enum SimulationStage {
  LOCAL,
  REFCOUNT,
  SWEEP,
  SIMILARITY;

  public static SimulationStage after(DedupHint hint) {
    return valueOf(hint.name());
  }
}
