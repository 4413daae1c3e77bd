package io.onefold.loadgen.simulate;

import io.onefold.core.admin.Hint;

/** A moment of a simulation: when nodes have deduplicated alone, and after each hint. */
public enum Stage {
  LOCAL,
  REFCOUNT,
  SWEEP,
  SIMILARITY;

  public static Stage after(Hint hint) {
    return valueOf(hint.name());
  }
}
