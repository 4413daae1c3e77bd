package io.onefold.coordinator.run;

import static java.util.Objects.requireNonNull;

import io.onefold.coordinator.context.ClusterContext;
import io.onefold.coordinator.context.NodeFanOut;
import io.onefold.coordinator.move.EntryRewrite;
import io.onefold.coordinator.move.EntryRewriter;
import io.onefold.coordinator.move.ReferenceReleaser;
import io.onefold.coordinator.plan.PlannedMove;
import io.onefold.core.admin.RunTotals;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.manifest.ExtentPosition;
import io.onefold.core.manifest.ManifestEntry;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.Replica;
import io.onefold.core.manifest.UniqueName;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.HintRequest;
import io.onefold.core.node.ReferenceRequest;
import io.onefold.core.node.ReferenceRequest.HeldReference;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * Executes planned moves on the cluster, by rewriting every manifest entry that references a
 * vacated copy.
 *
 * <p>Used by one run's thread. An extent that it cannot move completely is restamped, so that the
 * next run tries again.
 */
public final class ClusterMoveExecutor implements MoveExecutor {
  private final ClusterContext context;
  private final NodeFanOut fanOut;
  private final ReferenceReleaser releaser;

  public ClusterMoveExecutor(
      ClusterContext context, NodeFanOut fanOut, ReferenceReleaser releaser) {
    this.context = context;
    this.fanOut = fanOut;
    this.releaser = releaser;
  }

  @Override
  public RunTotals move(List<PlannedMove> moves) {
    Map<Fingerprint, PlannedMove> byExtent = new HashMap<>();
    Map<NodeId, List<PlannedMove>> vacating = new LinkedHashMap<>();
    for (PlannedMove move : moves) {
      byExtent.put(move.extent(), move);
      move.vacated().forEach(node -> NodeFanOut.add(vacating, node, move));
    }
    Map<ExtentPosition, Fingerprint> extentsByPosition = new LinkedHashMap<>();

    fanOut
        .askInBatches(
            vacating,
            ControlRequest.MAX_ITEMS / 2,
            PlannedMove::references,
            ClusterMoveExecutor::listReferences)
        .values()
        .forEach(pages -> pages.forEach(page -> indexByPosition(page, extentsByPosition)));

    List<EntryRewrite> rewrites = new ArrayList<>();
    for (ManifestEntry entry : context.entriesAt(extentsByPosition.keySet())) {
      if (entry.extent().fingerprint().equals(extentsByPosition.get(entry.position()))) {
        rewrite(entry, requireNonNull(byExtent.get(entry.extent().fingerprint())))
            .ifPresent(rewrites::add);
      }
    }
    EntryRewriter.Outcome outcome = EntryRewriter.apply(context, fanOut, rewrites, true);
    releaser.drain();

    extentsByPosition.keySet().removeAll(outcome.rewritten());
    Set<Fingerprint> unfinished = Set.copyOf(extentsByPosition.values());
    vacating
        .values()
        .forEach(nodeMoves -> nodeMoves.removeIf(move -> !unfinished.contains(move.extent())));
    fanOut.askInBatches(
        vacating,
        ControlRequest.MAX_ITEMS,
        batch -> new HintRequest.Restamp(batch.stream().map(PlannedMove::extent).toList()));
    return new RunTotals(0, 0, outcome.rewritten().size(), outcome.bytesSent(), 0);
  }

  private static ControlRequest<List<HeldReference>> listReferences(List<PlannedMove> moves) {
    return new ReferenceRequest.ListHeldOn(
        moves.stream().map(PlannedMove::extent).toList(), UniqueName.FIRST);
  }

  private static void indexByPosition(
      List<HeldReference> references, Map<ExtentPosition, Fingerprint> extentsByPosition) {
    references.forEach(held -> extentsByPosition.put(held.reference().position(), held.extent()));
  }

  /** Returns empty if the entry is already on the move's targets. */
  private static Optional<EntryRewrite> rewrite(ManifestEntry entry, PlannedMove move) {
    if (move.pieces().size() > 1) {
      List<EntryRewrite.Part> parts = new ArrayList<>();
      for (PlannedMove.Piece piece : move.pieces()) {
        EntryRewrite.Range range =
            new EntryRewrite.Range(move.extent(), piece.offset(), piece.length());
        parts.add(new EntryRewrite.Part(range, move.holders(), piece.targets()));
      }
      return Optional.of(new EntryRewrite(entry, List.of(), parts));
    }
    List<NodeId> targets = move.pieces().get(0).targets();
    List<Replica> kept =
        entry.extent().replicas().stream()
            .filter(replica -> targets.contains(replica.node()))
            .toList();
    List<NodeId> added =
        targets.stream().filter(node -> !entry.extent().nodes().contains(node)).toList();
    return added.isEmpty()
        ? Optional.empty()
        : Optional.of(EntryRewrite.whole(entry, kept, move.holders(), added));
  }
}
