package io.onefold.coordinator.run;

import static java.util.Comparator.comparing;

import io.onefold.coordinator.context.NodeFanOut;
import io.onefold.coordinator.move.RecipeFetcher;
import io.onefold.coordinator.plan.Places;
import io.onefold.coordinator.plan.PlannedMove;
import io.onefold.core.admin.RunTotals;
import io.onefold.core.block.ExtentRecipe;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.FragmentFingerprints;
import io.onefold.core.block.FragmentOf;
import io.onefold.core.manifest.Layout;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.Stripe;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.HintRequest;
import io.onefold.core.node.HintRequest.SimulatedReferences;
import io.onefold.core.topology.NodeReport;
import io.onefold.core.topology.Topology;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Has the nodes simulate moves under a dry-run id, so that the dry run's later hints see their
 * effect. It changes no stored data.
 *
 * <p>Used by one run's thread. A node that fails is left out of the estimate.
 */
public final class DryRunMoveExecutor implements MoveExecutor {
  private final NodeFanOut fanOut;
  private final long dryRunId;
  private final int replicas;

  private final double compressionRatio;

  /**
   * Blocks are sent compressed, so the bytes sent are estimated with the cluster's compression
   * ratio.
   */
  public DryRunMoveExecutor(NodeFanOut fanOut, long dryRunId, Topology topology) {
    this.compressionRatio =
        Math.min(
            1,
            (double) topology.sum(NodeReport::diskBytes)
                / Math.max(1, topology.sum(NodeReport::storedBytes)));
    this.fanOut = fanOut;
    this.dryRunId = dryRunId;
    this.replicas = topology.cluster().replicas();
  }

  @Override
  public RunTotals move(List<PlannedMove> moves, Places places) {
    Map<Fingerprint, List<NodeId>> holders = new LinkedHashMap<>();
    moves.forEach(
        move -> holders.put(source(move, places).key(), List.of(source(move, places).node())));
    Map<Fingerprint, ExtentRecipe> recipes = RecipeFetcher.fetch(fanOut, dryRunId, holders);
    Map<NodeId, List<SimulatedReferences>> additions = new LinkedHashMap<>();
    Map<NodeId, List<Fingerprint>> drops = new LinkedHashMap<>();
    long moved = 0;
    for (PlannedMove move : moves) {
      ExtentRecipe recipe = recipes.get(source(move, places).key());
      if (recipe != null) {
        int copiesOfAnEntry =
            move.vacated().stream().allMatch(places::isStripeSet)
                ? 1
                : Math.min(move.vacated().size(), replicas);
        long entries = Math.max(1, move.references() / copiesOfAnEntry);
        for (PlannedMove.Piece piece : move.pieces()) {
          ExtentRecipe slice = recipe.slice(piece.offset(), piece.length());
          Layout target = places.layoutOf(piece.targets());
          if (!target.isSealed()) {
            target
                .nodes()
                .forEach(
                    node ->
                        NodeFanOut.add(additions, node, new SimulatedReferences(slice, entries)));
          } else if (move.pieces().size() > 1 || !move.holders().containsAll(piece.targets())) {
            Fingerprint extent = move.pieces().size() > 1 ? slice.fingerprint() : move.extent();
            NodeFanOut.add(
                additions,
                target.nodes().get(0),
                new SimulatedReferences(firstFragment(slice, extent, target), entries));
          }
        }
        move.vacated().stream()
            .map(place -> places.holder(place, move.extent()))
            .forEach(holder -> NodeFanOut.add(drops, holder.node(), holder.key()));
        moved += entries;
      }
    }
    long sent =
        fanOut
            .askInBatches(
                additions,
                ControlRequest.MAX_RECIPES,
                batch -> new HintRequest.SimulateReplicate(dryRunId, batch))
            .values()
            .stream()
            .flatMap(List::stream)
            .mapToLong(bytes -> bytes)
            .sum();
    fanOut.askInBatches(
        drops, ControlRequest.MAX_ITEMS, batch -> new HintRequest.SimulateDrop(dryRunId, batch));
    return new RunTotals(0, 0, moved, (long) (sent * compressionRatio), 0);
  }

  /**
   * A replica if there is one, because a fragment's recipe does not have the blocks' fingerprints.
   */
  private static Places.Holder source(PlannedMove move, Places places) {
    return places.holder(
        Collections.min(move.holders(), comparing(places::isStripeSet)), move.extent());
  }

  /** Nothing is coded in a dry run, so the fragments are named by their stems. */
  private static ExtentRecipe firstFragment(ExtentRecipe recipe, Fingerprint extent, Layout set) {
    return recipe.withBlocks(
        recipe.blocks().stream()
            .map(block -> FragmentFingerprints.stem(block.fingerprint(), set.code(), 0))
            .toList(),
        Optional.of(new FragmentOf(extent, new Stripe(set.stripeSet(), set.code(), 0), 0)));
  }
}
