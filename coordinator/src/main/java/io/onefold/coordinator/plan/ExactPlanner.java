package io.onefold.coordinator.plan;

import static java.util.Comparator.comparing;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.HintRequest.Holding;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Brings identical extents down to one set of replicas, among the nodes that hold them already. */
public final class ExactPlanner {
  private record Copy(NodeId node, Holding holding) {
    boolean isHeavy() {
      return holding.references() > Move.MOST_REFERENCES;
    }

    /** How much of it would stay if it were dropped, since other extents use those blocks. */
    long sharedEighths() {
      return 8L * (holding.length() - holding.ownBytes()) / holding.length();
    }
  }

  private ExactPlanner() {}

  public static List<Move> plan(Map<NodeId, List<Holding>> holdings, Terrain terrain) {
    Map<Fingerprint, List<Copy>> copies = new LinkedHashMap<>();
    holdings.forEach(
        (node, held) -> {
          for (Holding holding : terrain.has(node) ? held : List.<Holding>of()) {
            copies
                .computeIfAbsent(holding.extent(), key -> new ArrayList<>())
                .add(new Copy(node, holding));
          }
        });
    return copies.values().stream().flatMap(twins -> merge(twins, terrain).stream()).toList();
  }

  private static Optional<Move> merge(List<Copy> copies, Terrain terrain) {
    copies.sort(
        comparing(Copy::isHeavy)
            .thenComparingLong(Copy::sharedEighths)
            .thenComparingLong(copy -> copy.holding().references())
            .reversed()
            .thenComparingDouble(copy -> terrain.relativeFill(terrain.number(copy.node()))));
    List<NodeId> holders = copies.stream().map(Copy::node).toList();
    List<NodeId> targets = terrain.pickReplicas(holders).orElse(holders);
    List<Copy> surplus =
        copies.stream().filter(copy -> !targets.contains(copy.node()) && !copy.isHeavy()).toList();
    if (surplus.isEmpty()) {
      return Optional.empty();
    }
    surplus.forEach(
        copy -> terrain.store(terrain.number(copy.node()), -copy.holding().ownBytes(), false));
    Holding extent = copies.get(0).holding();
    return Optional.of(
        new Move(
            extent.extent(),
            holders,
            surplus.stream().map(Copy::node).toList(),
            surplus.stream().mapToLong(copy -> copy.holding().references()).sum(),
            List.of(new Move.Piece(0, extent.length(), targets)),
            0));
  }
}
