package io.onefold.coordinator.patch;

import java.util.List;
import java.util.Set;

/** Decides whether an extent must wait for earlier ones, which may become its bases. Stateless. */
public final class SketchDependence {
  /** An extent waits for the earlier ones if one in this many of its features is theirs too. */
  private static final int DIVISOR = 4;

  private SketchDependence() {}

  /** An extent without a sketch never waits. */
  public static boolean mustWait(List<Long> sketch, Set<Long> earlierFeatures) {
    long shared = sketch.stream().filter(earlierFeatures::contains).count();
    return shared > 0 && shared * DIVISOR >= sketch.size();
  }
}
