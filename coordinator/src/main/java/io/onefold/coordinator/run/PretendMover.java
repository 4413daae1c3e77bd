package io.onefold.coordinator.run;

import io.onefold.coordinator.move.Cookbook;
import io.onefold.coordinator.plan.Move;
import io.onefold.coordinator.reach.Roster;
import io.onefold.core.admin.Tally;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.Recipe;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.member.NodeReport;
import io.onefold.core.member.Topology;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.HintRequest;
import io.onefold.core.node.HintRequest.Gain;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Has the nodes play moves through on a stage, so that later hints see their effect. */
public final class PretendMover implements Mover {
  private final Roster roster;
  private final long stage;

  private final double packedShare;

  /** Blocks travel compressed, so what is sent is estimated by the cluster's ratio. */
  public PretendMover(Roster roster, long stage, Topology topology) {
    this.packedShare =
        Math.min(
            1,
            (double) topology.sum(NodeReport::diskBytes)
                / Math.max(1, topology.sum(NodeReport::storedBytes)));
    this.roster = roster;
    this.stage = stage;
  }

  @Override
  public Tally move(List<Move> moves) {
    Map<Fingerprint, List<NodeId>> holders = new LinkedHashMap<>();
    moves.forEach(move -> holders.put(move.extent(), move.holders()));
    Map<Fingerprint, Recipe> recipes = Cookbook.fetch(roster, stage, holders);
    Map<NodeId, List<Gain>> gains = new LinkedHashMap<>();
    Map<NodeId, List<Fingerprint>> drops = new LinkedHashMap<>();
    long moved = 0;
    for (Move move : moves) {
      Recipe recipe = recipes.get(move.extent());
      if (recipe != null) {
        long entries =
            Math.max(
                1,
                move.references()
                    / Math.min(move.vacated().size(), move.pieces().get(0).targets().size()));
        for (Move.Piece piece : move.pieces()) {
          Gain gain = new Gain(recipe.slice(piece.offset(), piece.length()), entries);
          piece.targets().forEach(node -> Roster.add(gains, node, gain));
        }
        move.vacated().forEach(node -> Roster.add(drops, node, move.extent()));
        moved += entries;
      }
    }
    long sent =
        roster
            .askInBatches(
                gains,
                ControlRequest.MAX_RECIPES,
                batch -> new HintRequest.PretendToAdopt(stage, batch))
            .values()
            .stream()
            .flatMap(List::stream)
            .mapToLong(bytes -> bytes)
            .sum();
    roster.askInBatches(
        drops, ControlRequest.MAX_ITEMS, batch -> new HintRequest.PretendToDrop(stage, batch));
    return new Tally(0, 0, moved, (long) (sent * packedShare), 0);
  }
}
