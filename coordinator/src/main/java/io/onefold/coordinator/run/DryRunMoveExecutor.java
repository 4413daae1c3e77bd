package io.onefold.coordinator.run;

import static java.util.Comparator.comparing;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toMap;

import io.onefold.coordinator.context.NodeFanOut;
import io.onefold.coordinator.move.RecipeFetcher;
import io.onefold.coordinator.plan.PlannedMove;
import io.onefold.coordinator.plan.StripeSetPseudoNodes;
import io.onefold.core.admin.RunTotals;
import io.onefold.core.block.ExtentRecipe;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.FragmentFingerprints;
import io.onefold.core.block.FragmentIdentity;
import io.onefold.core.codec.Formats;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.manifest.ExtentNodeLayout;
import io.onefold.core.manifest.ExtentPosition;
import io.onefold.core.manifest.ExtentReference;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.StripeDescriptor;
import io.onefold.core.manifest.UniqueName;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.DedupNodeRequest;
import io.onefold.core.node.DedupNodeRequest.SimulatedReferences;
import io.onefold.core.node.ReferenceOrCopyRequest;
import io.onefold.core.topology.NodeReport;
import io.onefold.core.topology.Topology;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BinaryOperator;

/**
 * Has the nodes simulate moves under a dry-run id, so that the dry run's later hints see their
 * effect. It changes no stored data.
 *
 * <p>Used by one run's thread. A node that fails is left out of the estimate.
 */
public final class DryRunMoveExecutor implements MoveExecutor {

  private final NodeFanOut fanOut;
  private final long dryRunId;
  private final Topology topology;
  private long simulatedNames;

  public DryRunMoveExecutor(NodeFanOut fanOut, long dryRunId, Topology topology) {
    this.fanOut = fanOut;
    this.dryRunId = dryRunId;
    this.topology = topology;
  }

  @Override
  public RunTotals move(List<PlannedMove> moves, StripeSetPseudoNodes places) {
    Map<Fingerprint, List<NodeId>> holders = new LinkedHashMap<>();
    moves.forEach(
        move -> holders.put(source(move, places).key(), List.of(source(move, places).node())));
    Map<Fingerprint, ExtentRecipe> recipes = RecipeFetcher.fetch(fanOut, dryRunId, holders);
    Map<Fingerprint, ExtentPosition> positions = firstPositions(moves, places);
    double compression = compression(moves, places);
    Map<NodeId, List<SimulatedReferences>> additions = new LinkedHashMap<>();
    Map<NodeId, List<Fingerprint>> drops = new LinkedHashMap<>();
    long moved = 0;
    for (PlannedMove move : moves) {
      ExtentRecipe recipe = recipes.get(source(move, places).key());
      if (recipe != null) {
        int copiesOfAnEntry =
            move.vacated().stream().allMatch(places::isStripeSet)
                ? 1
                : Math.min(move.vacated().size(), topology.cluster().replicas());
        long entries = Math.max(1, move.references() / copiesOfAnEntry);
        for (PlannedMove.Piece piece : move.pieces()) {
          ExtentRecipe slice = recipe.slice(piece.offset(), piece.length());
          Optional<ExtentReference> first =
              Optional.ofNullable(positions.get(move.extent()))
                  .map(
                      start ->
                          new ExtentReference(
                              new UniqueName(Epoch.ZERO, 1, ++simulatedNames),
                              start.plus(piece.offset())));
          ExtentNodeLayout target = places.layoutOf(piece.targets());
          if (!target.isSealed()) {
            target
                .nodes()
                .forEach(
                    node ->
                        NodeFanOut.add(
                            additions, node, new SimulatedReferences(slice, entries, first)));
          } else if (move.pieces().size() > 1 || !move.holders().containsAll(piece.targets())) {
            Fingerprint extent = move.pieces().size() > 1 ? slice.fingerprint() : move.extent();
            NodeFanOut.add(
                additions,
                target.nodes().get(0),
                new SimulatedReferences(firstFragment(slice, extent, target), entries, first));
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
                batch -> new DedupNodeRequest.SimulateReplicate(dryRunId, batch))
            .values()
            .stream()
            .flatMap(List::stream)
            .mapToLong(bytes -> bytes)
            .sum();
    fanOut.askInBatches(
        drops,
        ControlRequest.MAX_ITEMS,
        batch -> new DedupNodeRequest.SimulateDrop(dryRunId, batch));
    return new RunTotals(0, 0, moved, (long) (sent * compression), 0);
  }

  /**
   * Where each extent begins in one of its manifests, by which the resemblance hint finds a
   * simulated piece's bytes.
   */
  private Map<Fingerprint, ExtentPosition> firstPositions(
      List<PlannedMove> moves, StripeSetPseudoNodes places) {
    Map<NodeId, List<Fingerprint>> keys = new LinkedHashMap<>();
    if (topology.cluster().format() > Formats.FIRST) {
      moves.forEach(
          move ->
              move.vacated().stream()
                  .map(place -> places.holder(place, move.extent()))
                  .forEach(holder -> NodeFanOut.add(keys, holder.node(), holder.key())));
    }
    return fanOut
        .gather(
            keys,
            ControlRequest.MAX_ITEMS,
            batch -> new ReferenceOrCopyRequest.ListHeldOn(batch, UniqueName.FIRST, dryRunId, 1))
        .values()
        .stream()
        .flatMap(List::stream)
        .collect(
            toMap(
                held -> held.fragment().map(FragmentIdentity::extent).orElse(held.extent()),
                held -> held.reference().position(),
                BinaryOperator.minBy(ExtentPosition.ORDER)));
  }

  /**
   * Blocks are sent compressed. At format 1, only the whole cluster's ratio is known, which counts
   * its indexes too.
   */
  private double compression(List<PlannedMove> moves, StripeSetPseudoNodes places) {
    if (topology.cluster().format() == Formats.FIRST) {
      return Math.min(
          1,
          (double) topology.sum(NodeReport::diskBytes)
              / Math.max(1, topology.sum(NodeReport::storedBytes)));
    }
    Map<NodeId, List<PlannedMove>> sending = new LinkedHashMap<>();
    moves.stream()
        .filter(move -> move.bytesToSend() > 0)
        .forEach(move -> NodeFanOut.add(sending, source(move, places).node(), move));
    double length = 0;
    double size = 0;
    for (Map.Entry<NodeId, List<Integer>> node :
        fanOut
            .gather(
                sending,
                ControlRequest.MAX_ITEMS,
                batch ->
                    new DedupNodeRequest.MeasureCompression(
                        dryRunId, batch.stream().map(move -> source(move, places).key()).toList()))
            .entrySet()) {
      for (int i = 0; i < node.getValue().size(); i++) {
        long bytes = requireNonNull(sending.get(node.getKey())).get(i).bytesToSend();
        length += bytes;
        size += bytes * (node.getValue().get(i) / 1000.0);
      }
    }
    return length == 0 ? 1 : size / length;
  }

  /**
   * A replica if there is one, because a fragment's recipe does not have the blocks' fingerprints.
   */
  private static StripeSetPseudoNodes.Holder source(PlannedMove move, StripeSetPseudoNodes places) {
    return places.holder(
        Collections.min(move.holders(), comparing(places::isStripeSet)), move.extent());
  }

  /** Nothing is coded in a dry run, so the fragments are named by their stems. */
  private static ExtentRecipe firstFragment(
      ExtentRecipe recipe, Fingerprint extent, ExtentNodeLayout set) {
    return recipe.withBlocks(
        recipe.blocks().stream()
            .map(block -> FragmentFingerprints.stem(block.fingerprint(), set.code(), 0))
            .toList(),
        Optional.of(
            new FragmentIdentity(extent, new StripeDescriptor(set.stripeSet(), set.code(), 0), 0)));
  }
}
