package io.onefold.coordinator.run;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toSet;

import io.onefold.coordinator.context.ClusterContext;
import io.onefold.coordinator.context.NodeFanOut;
import io.onefold.coordinator.move.EntryRewrite;
import io.onefold.coordinator.move.EntryRewriter;
import io.onefold.coordinator.move.ReferenceReleaser;
import io.onefold.coordinator.plan.PlannedMove;
import io.onefold.coordinator.plan.StripeSetPseudoNodes;
import io.onefold.core.admin.RunTotals;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.manifest.ExtentNodeLayout;
import io.onefold.core.manifest.ExtentPosition;
import io.onefold.core.manifest.ExtentSource;
import io.onefold.core.manifest.ManifestEntry;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.UniqueName;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.DedupNodeRequest;
import io.onefold.core.node.ReferenceOrCopyRequest;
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
  public RunTotals move(List<PlannedMove> moves, StripeSetPseudoNodes places) {
    Map<Fingerprint, PlannedMove> byKey = new HashMap<>();
    Map<NodeId, List<Fingerprint>> vacating = new LinkedHashMap<>();
    for (PlannedMove move : moves) {
      for (NodeId place : move.vacated()) {
        StripeSetPseudoNodes.Holder holder = places.holder(place, move.extent());
        byKey.put(holder.key(), move);
        NodeFanOut.add(vacating, holder.node(), holder.key());
      }
    }
    Map<ExtentPosition, PlannedMove> byPosition = new LinkedHashMap<>();
    fanOut
        .askInBatches(
            vacating,
            ControlRequest.MAX_ITEMS / 2,
            key -> requireNonNull(byKey.get(key)).references(),
            keys -> new ReferenceOrCopyRequest.ListHeldOn(keys, UniqueName.FIRST))
        .values()
        .stream()
        .flatMap(List::stream)
        .flatMap(List::stream)
        .forEach(
            held ->
                byPosition.put(
                    held.reference().position(), requireNonNull(byKey.get(held.extent()))));

    List<EntryRewrite> rewrites = new ArrayList<>();
    for (ManifestEntry entry : context.entriesAt(byPosition.keySet())) {
      PlannedMove move = requireNonNull(byPosition.get(entry.position()));
      if (entry.extent().fingerprint().equals(move.extent())) {
        rewrite(entry, move, places).ifPresent(rewrites::add);
      }
    }
    EntryRewriter.Outcome outcome = EntryRewriter.apply(context, fanOut, rewrites, true);
    releaser.drain();

    byPosition.keySet().removeAll(outcome.rewritten());
    Set<Fingerprint> unfinished =
        byPosition.values().stream().map(PlannedMove::extent).collect(toSet());
    vacating
        .values()
        .forEach(
            keys ->
                keys.removeIf(
                    key -> !unfinished.contains(requireNonNull(byKey.get(key)).extent())));
    fanOut.askInBatches(vacating, ControlRequest.MAX_ITEMS, DedupNodeRequest.Restamp::new);
    return new RunTotals(0, 0, outcome.rewritten().size(), outcome.bytesSent(), 0);
  }

  /**
   * Returns empty if the entry is already on the move's targets, or has been sealed since the plan
   * was made.
   */
  private static Optional<EntryRewrite> rewrite(
      ManifestEntry entry, PlannedMove move, StripeSetPseudoNodes places) {
    boolean isSealed = entry.extent().stripe().isPresent();
    ExtentSource source =
        isSealed
            ? entry.extent().source()
            : ExtentSource.ofReplicas(
                move.extent(),
                move.holders().stream().filter(place -> !places.isStripeSet(place)).toList());
    List<EntryRewrite.Part> parts =
        move.pieces().stream()
            .map(
                piece ->
                    new EntryRewrite.Part(
                        source, piece.offset(), piece.length(), places.layoutOf(piece.targets())))
            .toList();
    if (isSealed && !parts.stream().allMatch(part -> part.target().isSealed())) {
      return Optional.empty();
    } else if (parts.size() > 1) {
      return Optional.of(new EntryRewrite(entry, List.of(), parts));
    }
    ExtentNodeLayout target = parts.get(0).target();
    return Optional.of(EntryRewrite.toLayout(entry, source, target))
        .filter(rewrite -> rewrite.kept().size() < target.nodes().size());
  }
}
