package io.onefold.coordinator.plan;

import static java.util.Comparator.comparing;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.HintRequest.ExtentCopy;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Brings identical extents down to one set of replicas, among the nodes that hold them already. */
public final class ExactDuplicatePlanner {
  private record Copy(NodeId node, ExtentCopy holding) {
    boolean isHeavy() {
      return holding.references() > PlannedMove.MOST_REFERENCES;
    }

    /** How much of it would stay if it were dropped, since other extents use those blocks. */
    long sharedEighths() {
      return 8L * (holding.length() - holding.ownBytes()) / holding.length();
    }
  }

  private ExactDuplicatePlanner() {}

  public static List<PlannedMove> plan(Map<NodeId, List<ExtentCopy>> holdings, NodeLoads loads) {
    Map<Fingerprint, List<Copy>> copies = new LinkedHashMap<>();
    holdings.forEach(
        (node, held) -> {
          for (ExtentCopy holding : loads.has(node) ? held : List.<ExtentCopy>of()) {
            copies
                .computeIfAbsent(holding.extent(), key -> new ArrayList<>())
                .add(new Copy(node, holding));
          }
        });
    return copies.values().stream().flatMap(twins -> merge(twins, loads).stream()).toList();
  }

  private static Optional<PlannedMove> merge(List<Copy> copies, NodeLoads loads) {
    copies.sort(
        comparing(Copy::isHeavy)
            .thenComparingLong(Copy::sharedEighths)
            .thenComparingLong(copy -> copy.holding().references())
            .reversed()
            .thenComparingDouble(copy -> loads.relativeFill(loads.number(copy.node()))));
    List<NodeId> holders = copies.stream().map(Copy::node).toList();
    List<NodeId> targets = loads.pickReplicas(holders).orElse(holders);
    List<Copy> surplus =
        copies.stream().filter(copy -> !targets.contains(copy.node()) && !copy.isHeavy()).toList();
    if (surplus.isEmpty()) {
      return Optional.empty();
    }
    surplus.forEach(
        copy -> loads.store(loads.number(copy.node()), -copy.holding().ownBytes(), false));
    ExtentCopy extent = copies.get(0).holding();
    return Optional.of(
        new PlannedMove(
            extent.extent(),
            holders,
            surplus.stream().map(Copy::node).toList(),
            surplus.stream().mapToLong(copy -> copy.holding().references()).sum(),
            List.of(new PlannedMove.Piece(0, extent.length(), targets)),
            0));
  }
}
