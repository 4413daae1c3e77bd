package io.onefold.loadgen.simulate;

import io.onefold.coordinator.plan.PlannedMove;
import io.onefold.coordinator.plan.StripeSetPseudoNodes;
import io.onefold.coordinator.run.MoveExecutor;
import io.onefold.core.admin.RunTotals;
import io.onefold.core.block.ExtentRecipe;
import io.onefold.core.manifest.NodeId;
import io.onefold.loadgen.simulate.ModelCatalog.RemovedEntry;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;

/** Executes planned moves on the simulated nodes and catalog. Not thread-safe. */
record ModelMoveExecutor(DistinctExtents extents, ModelCluster cluster, ModelCatalog catalog)
    implements MoveExecutor {
  /** A piece of a move, as an extent. */
  private record Target(int extent, List<Long> parentFeatures, List<NodeId> nodes) {}

  /** As in a real run, the whole batch takes its new references before it releases the old ones. */
  @Override
  public RunTotals move(List<PlannedMove> moves, StripeSetPseudoNodes places) {
    List<RemovedEntry> removed = new ArrayList<>();
    moves.forEach(move -> catalog.removeEntries(move, removed));
    IdentityHashMap<PlannedMove, List<Target>> targets = new IdentityHashMap<>();
    long sent = 0;
    for (RemovedEntry entry : removed) {
      for (Target target : targets.computeIfAbsent(entry.move(), move -> targets(entry))) {
        for (NodeId node : target.nodes()) {
          sent += cluster.node(node).replicate(target.extent(), target.parentFeatures());
        }
        catalog.addEntry(target.extent(), target.nodes());
      }
    }
    for (RemovedEntry entry : removed) {
      entry.nodes().forEach(node -> cluster.node(node).contents.release(entry.extent()));
    }
    return new RunTotals(0, 0, removed.size(), sent, 0);
  }

  private List<Target> targets(RemovedEntry entry) {
    ExtentRecipe whole = cluster.node(entry.nodes().get(0)).contents.recipe(entry.extent());
    List<Target> targets = new ArrayList<>();
    for (PlannedMove.Piece piece : entry.move().pieces()) {
      ExtentRecipe recipe = whole.slice(piece.offset(), piece.length());
      int extent = extents.of(recipe.blocks().stream().mapToInt(DistinctBlocks::number).toArray());
      targets.add(new Target(extent, recipe.parentFeatures(), piece.targets()));
    }
    return targets;
  }
}
