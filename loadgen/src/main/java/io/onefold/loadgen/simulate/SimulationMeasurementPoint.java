package io.onefold.loadgen.simulate;

import io.onefold.core.admin.DedupHintKind;
import java.util.List;

/** A point at which a simulation measures: after node-local deduplication, and after each hint. */
public enum SimulationMeasurementPoint {
  LOCAL,
  REFCOUNT,
  SWEEP,
  SIMILARITY,
  RESEMBLANCE;

  /** The stages that remove only identical blocks, and so can be simulated without the bytes. */
  public static List<SimulationMeasurementPoint> exact() {
    return List.of(LOCAL, REFCOUNT, SWEEP, SIMILARITY);
  }

  public static SimulationMeasurementPoint after(DedupHintKind hint) {
    return valueOf(hint.name());
  }
}
