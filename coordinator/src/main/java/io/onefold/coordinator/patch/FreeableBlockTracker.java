package io.onefold.coordinator.patch;

import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.ExtentOutline;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * Knows which of a window's blocks their node keeps, whatever becomes of the extents that are still
 * undecided. Those count as not yet uploaded, so one run at the end decides as a run after each
 * upload would. Not thread-safe.
 */
final class FreeableBlockTracker {
  /** A block on a node, as a replica or as a fragment in a stripe set. */
  private record Place(NodeId node, int stripeSet, long prefix) {}

  /** How many extents use the block, other than those that are undecided or patched. */
  private final Map<Place, Long> keepers = new HashMap<>();

  FreeableBlockTracker(List<PatchCandidateExtent> undecided) {
    for (PatchCandidateExtent extent : undecided) {
      for (PatchCandidateExtent.Outlined copy : extent.outlines) {
        copy.outline()
            .blocks()
            .forEach(block -> keepers.putIfAbsent(place(copy, block), block.uses()));
      }
      count(extent, -1);
    }
  }

  void keep(PatchCandidateExtent extent) {
    count(extent, 1);
  }

  /** The indexes, in the extent, of the distinct blocks that patching it would free. */
  List<Integer> ownBlocks(PatchCandidateExtent extent) {
    PatchCandidateExtent.Outlined copy = extent.outlines.get(0);
    List<ExtentOutline.BlockSummary> blocks = copy.outline().blocks();
    Set<Long> seen = new HashSet<>();
    return IntStream.range(0, blocks.size())
        .filter(
            i ->
                seen.add(blocks.get(i).prefix())
                    && keepers.getOrDefault(place(copy, blocks.get(i)), 0L) <= 0)
        .boxed()
        .toList();
  }

  private void count(PatchCandidateExtent extent, long more) {
    for (PatchCandidateExtent.Outlined copy : extent.outlines) {
      copy.outline().blocks().stream()
          .map(block -> place(copy, block))
          .distinct()
          .forEach(place -> keepers.merge(place, more, Long::sum));
    }
  }

  private static Place place(PatchCandidateExtent.Outlined copy, ExtentOutline.BlockSummary block) {
    return new Place(
        copy.copy().node(),
        copy.outline().fragment().map(of -> of.stripe().set()).orElse(0),
        block.prefix());
  }
}
