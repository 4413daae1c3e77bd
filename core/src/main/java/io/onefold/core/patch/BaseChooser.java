package io.onefold.core.patch;

import static java.util.Objects.requireNonNull;

import io.onefold.core.block.PatchDescriptor;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.LongFunction;

/**
 * Chooses the extents that a patch is tried against, by the features that they share. Stateless.
 */
public final class BaseChooser {
  /** Without this share of an extent's features, no patch is small enough to be worth a try. */
  private static final double MIN_COVERAGE = 0.3;

  private BaseChooser() {}

  /**
   * Repeatedly takes the candidate that has most of the features which are not covered yet. Among
   * equals, the later in {@code candidatesWith}'s answers wins. Empty if a patch has no chance.
   */
  public static <C> List<C> choose(List<Long> sketch, LongFunction<List<C>> candidatesWith) {
    Map<C, BitSet> shared = new LinkedHashMap<>();
    for (int feature = 0; feature < sketch.size(); feature++) {
      for (C candidate : candidatesWith.apply(sketch.get(feature))) {
        shared.computeIfAbsent(candidate, key -> new BitSet()).set(feature);
      }
    }
    List<C> chosen = new ArrayList<>();
    int covered = 0;
    while (!shared.isEmpty() && chosen.size() < PatchDescriptor.MAX_BASES) {
      C best =
          shared.entrySet().stream()
              .reduce(
                  (one, later) ->
                      one.getValue().cardinality() > later.getValue().cardinality() ? one : later)
              .orElseThrow()
              .getKey();
      BitSet gained = requireNonNull(shared.remove(best));
      chosen.add(best);
      covered += gained.cardinality();
      shared.values().forEach(features -> features.andNot(gained));
      shared.values().removeIf(BitSet::isEmpty);
    }
    return covered < MIN_COVERAGE * sketch.size() ? List.of() : chosen;
  }
}
