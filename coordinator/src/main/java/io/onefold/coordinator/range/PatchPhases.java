package io.onefold.coordinator.range;

import io.onefold.coordinator.hint.FoundExtent;
import io.onefold.coordinator.patch.SketchDependence;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * The two phases in which a round's extents are patched. Groups that run at the same time cannot
 * use each other's bases, so near copies in two groups would each keep a base of their own. An
 * extent that resembles those of an earlier group therefore waits until their bases are stored.
 *
 * @param first the groups without the extents that wait; none is empty
 * @param second the extents that wait, and once more the unused extents that share their blocks
 */
record PatchPhases(List<List<FoundExtent>> first, List<FoundExtent> second) {
  static PatchPhases of(List<List<FoundExtent>> groups) {
    List<List<FoundExtent>> first = new ArrayList<>();
    List<FoundExtent> second = new ArrayList<>();
    Set<Long> earlier = new HashSet<>();
    for (List<FoundExtent> group : groups) {
      List<FoundExtent> staying = new ArrayList<>();
      for (FoundExtent extent : group) {
        boolean waits = SketchDependence.mustWait(extent.sketch(), earlier);
        (waits ? second : staying).add(extent);
      }
      staying.forEach(extent -> earlier.addAll(extent.sketch()));
      if (!staying.isEmpty()) {
        first.add(staying);
      }
    }
    second.addAll(unusedThatShareBlocks(first, second));
    return new PatchPhases(first, second);
  }

  /**
   * A planner takes a block for one that must stay, unless it is shown the unused extents that hold
   * it.
   */
  private static List<FoundExtent> unusedThatShareBlocks(
      List<List<FoundExtent>> groups, List<FoundExtent> waiting) {
    Set<Long> blocks = new HashSet<>();
    waiting.forEach(extent -> blocks.addAll(extent.features()));
    return groups.stream()
        .flatMap(List::stream)
        .filter(extent -> extent.sketch().isEmpty())
        .filter(extent -> extent.features().stream().anyMatch(blocks::contains))
        .toList();
  }
}
