package io.onefold.coordinator.run;

import io.onefold.coordinator.context.NodeFanOut;
import io.onefold.coordinator.move.RecipeFetcher;
import io.onefold.coordinator.plan.PlannedMove;
import io.onefold.core.admin.RunTotals;
import io.onefold.core.block.ExtentRecipe;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.HintRequest;
import io.onefold.core.node.HintRequest.SimulatedReferences;
import io.onefold.core.topology.NodeReport;
import io.onefold.core.topology.Topology;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Has the nodes simulate moves under a dry-run id, so that the dry run's later hints see their
 * effect. It changes no stored data.
 *
 * <p>Used by one run's thread. A node that fails is left out of the estimate.
 */
public final class DryRunMoveExecutor implements MoveExecutor {
  private final NodeFanOut fanOut;
  private final long dryRunId;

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
  }

  @Override
  public RunTotals move(List<PlannedMove> moves) {
    Map<Fingerprint, List<NodeId>> holders = new LinkedHashMap<>();
    moves.forEach(move -> holders.put(move.extent(), move.holders()));
    Map<Fingerprint, ExtentRecipe> recipes = RecipeFetcher.fetch(fanOut, dryRunId, holders);
    Map<NodeId, List<SimulatedReferences>> additions = new LinkedHashMap<>();
    Map<NodeId, List<Fingerprint>> drops = new LinkedHashMap<>();
    long moved = 0;
    for (PlannedMove move : moves) {
      ExtentRecipe recipe = recipes.get(move.extent());
      if (recipe != null) {
        long entries =
            Math.max(
                1,
                move.references()
                    / Math.min(move.vacated().size(), move.pieces().get(0).targets().size()));
        for (PlannedMove.Piece piece : move.pieces()) {
          SimulatedReferences addition =
              new SimulatedReferences(recipe.slice(piece.offset(), piece.length()), entries);
          piece.targets().forEach(node -> NodeFanOut.add(additions, node, addition));
        }
        move.vacated().forEach(node -> NodeFanOut.add(drops, node, move.extent()));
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
}
