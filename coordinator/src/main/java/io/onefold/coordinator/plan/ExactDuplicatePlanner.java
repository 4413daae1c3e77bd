package io.onefold.coordinator.plan;

import static java.util.Comparator.comparing;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.DedupNodeRequest.ExtentCopy;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Plans moves that reduce identical extents to one set of replicas, on nodes that already hold
 * them.
 */
public final class ExactDuplicatePlanner {
  private record Copy(NodeId node, ExtentCopy extentCopy) {
    boolean hasTooManyReferences() {
      return extentCopy.references() > PlannedMove.MOST_REFERENCES;
    }

    /**
     * The share of the extent, in eighths, that dropping this copy would not free, because other
     * extents use those blocks.
     */
    long sharedEighths() {
      return 8L * (extentCopy.length() - extentCopy.ownBytes()) / extentCopy.length();
    }
  }

  private ExactDuplicatePlanner() {}

  public static List<PlannedMove> plan(
      Map<NodeId, List<ExtentCopy>> copiesByNode, NodeLoads loads) {
    Map<Fingerprint, List<Copy>> copies = new LinkedHashMap<>();
    copiesByNode.forEach(
        (node, held) -> {
          for (ExtentCopy extentCopy : loads.has(node) ? held : List.<ExtentCopy>of()) {
            copies
                .computeIfAbsent(extentCopy.extent(), key -> new ArrayList<>())
                .add(new Copy(node, extentCopy));
          }
        });
    return copies.values().stream().flatMap(identical -> merge(identical, loads).stream()).toList();
  }

  private static Optional<PlannedMove> merge(List<Copy> copies, NodeLoads loads) {
    copies.sort(
        comparing(Copy::hasTooManyReferences)
            .thenComparingLong(Copy::sharedEighths)
            .thenComparingLong(copy -> copy.extentCopy().references())
            .reversed()
            .thenComparingDouble(copy -> loads.relativeFill(loads.number(copy.node()))));
    List<NodeId> holders = copies.stream().map(Copy::node).toList();
    List<NodeId> targets = loads.pickReplicas(holders).orElse(holders);
    List<Copy> surplus =
        copies.stream()
            .filter(copy -> !targets.contains(copy.node()) && !copy.hasTooManyReferences())
            .toList();
    if (surplus.isEmpty()) {
      return Optional.empty();
    }
    surplus.forEach(
        copy -> loads.store(loads.number(copy.node()), -copy.extentCopy().ownBytes(), false));
    ExtentCopy extent = copies.get(0).extentCopy();
    return Optional.of(
        new PlannedMove(
            extent.extent(),
            holders,
            surplus.stream().map(Copy::node).toList(),
            surplus.stream().mapToLong(copy -> copy.extentCopy().references()).sum(),
            List.of(new PlannedMove.Piece(0, extent.length(), targets)),
            0));
  }
}
