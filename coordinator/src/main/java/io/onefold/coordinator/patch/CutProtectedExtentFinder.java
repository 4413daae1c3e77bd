package io.onefold.coordinator.patch;

import io.onefold.coordinator.plan.CutProtectedExtents;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.catalog.PatchQuery;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.ExtentOutline;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Asks the catalog which extents of a similarity window are bases, and which may become patches.
 */
public final class CutProtectedExtentFinder {
  private CutProtectedExtentFinder() {}

  /**
   * {@code patching} tells whether the run has the resemblance hint. One reference of each copy
   * stands for all.
   */
  public static CutProtectedExtents find(
      PatchContext context, boolean patching, Map<NodeId, List<ExtentOutline>> window) {
    List<ReplicaOrFragment> copies = new ArrayList<>();
    window.forEach(
        (node, outlines) ->
            outlines.forEach(outline -> copies.add(ReplicaOrFragment.of(node, outline))));
    Set<Fingerprint> patchable = new HashSet<>();
    ExtentReferenceSummary.find(context, patching ? copies : List.of(), 1)
        .forEach(
            (extent, users) -> {
              if (!users.any(PatchQuery.Patchability.FORBIDDEN)) {
                patchable.add(extent);
              }
            });
    return new CutProtectedExtents(
        context.bases(copies.stream().map(ReplicaOrFragment::extent).toList()).keySet(), patchable);
  }
}
