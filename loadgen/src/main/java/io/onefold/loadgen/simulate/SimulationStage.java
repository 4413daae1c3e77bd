package io.onefold.loadgen.simulate;

import io.onefold.core.admin.DedupHint;

/** A point at which a simulation measures: after node-local deduplication, and after each hint. */
public enum SimulationStage {
  LOCAL,
  REFCOUNT,
  SWEEP,
  SIMILARITY;

  public static SimulationStage after(DedupHint hint) {
    return valueOf(hint.name());
  }
}
