package io.onefold.coordinator.run;

import static java.util.Objects.requireNonNull;

import io.onefold.coordinator.move.Releaser;
import io.onefold.coordinator.move.Rewrite;
import io.onefold.coordinator.move.Rewriter;
import io.onefold.coordinator.plan.Move;
import io.onefold.coordinator.reach.Links;
import io.onefold.coordinator.reach.Roster;
import io.onefold.core.admin.Tally;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.manifest.Entry;
import io.onefold.core.manifest.Name;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.Position;
import io.onefold.core.manifest.Replica;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.HintRequest;
import io.onefold.core.node.ReferenceRequest;
import io.onefold.core.node.ReferenceRequest.Claim;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Moves every entry that names a vacated copy. What it cannot move is left for the next run. */
public final class RealMover implements Mover {
  private final Links links;
  private final Roster roster;
  private final Releaser releaser;

  public RealMover(Links links, Roster roster, Releaser releaser) {
    this.links = links;
    this.roster = roster;
    this.releaser = releaser;
  }

  @Override
  public Tally move(List<Move> moves) {
    Map<Fingerprint, Move> byExtent = new HashMap<>();
    Map<NodeId, List<Move>> vacating = new LinkedHashMap<>();
    for (Move move : moves) {
      byExtent.put(move.extent(), move);
      move.vacated().forEach(node -> Roster.add(vacating, node, move));
    }
    Map<Position, Fingerprint> claimed = new LinkedHashMap<>();

    roster
        .askInBatches(vacating, ControlRequest.MAX_ITEMS / 2, Move::references, RealMover::claimsOn)
        .values()
        .forEach(pages -> pages.forEach(page -> note(page, claimed)));

    List<Rewrite> rewrites = new ArrayList<>();
    for (Entry entry : links.entriesAt(claimed.keySet())) {
      if (entry.extent().fingerprint().equals(claimed.get(entry.position()))) {
        rewrite(entry, requireNonNull(byExtent.get(entry.extent().fingerprint())))
            .ifPresent(rewrites::add);
      }
    }
    Rewriter.Outcome outcome = Rewriter.apply(links, roster, rewrites, true);
    releaser.drain();

    claimed.keySet().removeAll(outcome.rewritten());
    Set<Fingerprint> unfinished = Set.copyOf(claimed.values());
    vacating.values().forEach(own -> own.removeIf(move -> !unfinished.contains(move.extent())));
    roster.askInBatches(
        vacating,
        ControlRequest.MAX_ITEMS,
        batch -> new HintRequest.Revisit(batch.stream().map(Move::extent).toList()));
    return new Tally(0, 0, outcome.rewritten().size(), outcome.bytesSent(), 0);
  }

  private static ControlRequest<List<Claim>> claimsOn(List<Move> moves) {
    return new ReferenceRequest.ClaimsOn(moves.stream().map(Move::extent).toList(), Name.FIRST);
  }

  private static void note(List<Claim> claims, Map<Position, Fingerprint> claimed) {
    claims.forEach(claim -> claimed.put(claim.reference().position(), claim.extent()));
  }

  /** Empty if the entry is where the move wants it. */
  private static Optional<Rewrite> rewrite(Entry entry, Move move) {
    if (move.pieces().size() > 1) {
      List<Rewrite.Part> parts = new ArrayList<>();
      for (Move.Piece piece : move.pieces()) {
        Rewrite.Range range = new Rewrite.Range(move.extent(), piece.offset(), piece.length());
        parts.add(new Rewrite.Part(range, move.holders(), piece.targets()));
      }
      return Optional.of(new Rewrite(entry, List.of(), parts));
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
        : Optional.of(Rewrite.whole(entry, kept, move.holders(), added));
  }
}
