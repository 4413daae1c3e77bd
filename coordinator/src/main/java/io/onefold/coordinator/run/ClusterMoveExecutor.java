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

/** Moves every entry that names a vacated copy. What it cannot move is left for the next run. */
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
    Map<ExtentPosition, Fingerprint> claimed = new LinkedHashMap<>();

    fanOut
        .askInBatches(
            vacating,
            ControlRequest.MAX_ITEMS / 2,
            PlannedMove::references,
            ClusterMoveExecutor::claimsOn)
        .values()
        .forEach(pages -> pages.forEach(page -> note(page, claimed)));

    List<EntryRewrite> rewrites = new ArrayList<>();
    for (ManifestEntry entry : context.entriesAt(claimed.keySet())) {
      if (entry.extent().fingerprint().equals(claimed.get(entry.position()))) {
        rewrite(entry, requireNonNull(byExtent.get(entry.extent().fingerprint())))
            .ifPresent(rewrites::add);
      }
    }
    EntryRewriter.Outcome outcome = EntryRewriter.apply(context, fanOut, rewrites, true);
    releaser.drain();

    claimed.keySet().removeAll(outcome.rewritten());
    Set<Fingerprint> unfinished = Set.copyOf(claimed.values());
    vacating.values().forEach(own -> own.removeIf(move -> !unfinished.contains(move.extent())));
    fanOut.askInBatches(
        vacating,
        ControlRequest.MAX_ITEMS,
        batch -> new HintRequest.Restamp(batch.stream().map(PlannedMove::extent).toList()));
    return new RunTotals(0, 0, outcome.rewritten().size(), outcome.bytesSent(), 0);
  }

  private static ControlRequest<List<HeldReference>> claimsOn(List<PlannedMove> moves) {
    return new ReferenceRequest.ListHeldOn(
        moves.stream().map(PlannedMove::extent).toList(), UniqueName.FIRST);
  }

  private static void note(List<HeldReference> claims, Map<ExtentPosition, Fingerprint> claimed) {
    claims.forEach(held -> claimed.put(held.reference().position(), held.extent()));
  }

  /** Empty if the entry is where the move wants it. */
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
