package io.onefold.coordinator.rebalance;

import static java.util.Objects.requireNonNull;

import io.onefold.coordinator.context.ClusterContext;
import io.onefold.coordinator.move.EntryRewrite;
import io.onefold.coordinator.move.EntryRewriter;
import io.onefold.coordinator.move.ReferenceReleaser;
import io.onefold.coordinator.rebalance.RebalanceMovePlanner.Move;
import io.onefold.core.admin.MoveRateLimit;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.ExtentNodeLayout;
import io.onefold.core.manifest.ExtentPosition;
import io.onefold.core.manifest.ManifestEntry;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.topology.Topology;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * Moves replicas off the nodes that are above their targets, one node after another.
 *
 * <p>The targets stamp what they gain as new, so data that no run had seen yet is still
 * deduplicated. An entry that has changed so that its move no longer fits stays where it is. Keeps
 * no state between passes.
 */
final class ReplicaSpaceBalancer implements DataLeveler {
  private static final int MAX_BATCH_ENTRIES = 4096;
  private static final long MAX_BATCH_BYTES = 64 << 20;

  private final ClusterContext context;
  private final ReferenceReleaser releaser;
  private final int maxWindowWeight;

  ReplicaSpaceBalancer(ClusterContext context, ReferenceReleaser releaser, int maxWindowWeight) {
    this.context = context;
    this.releaser = releaser;
    this.maxWindowWeight = maxWindowWeight;
  }

  @Override
  public void run(RebalancePassContext pass) {
    RebalanceSpaceModel fills = pass.measure();
    for (NodeId source : fills.sources()) {
      RelatedExtentWindowReader windows =
          new RelatedExtentWindowReader(context, pass, source, maxWindowWeight);
      while (fills.shouldGive(source) && windows.hasNext()) {
        Deque<Move> moves =
            new ArrayDeque<>(
                RebalanceMovePlanner.plan(
                    source,
                    windows.next(),
                    fills,
                    pass.maxDuplication(),
                    pass.duplicationBudget()));
        if (!moves.isEmpty()) {
          pass.checkPauseAndCancel();
          while (!moves.isEmpty()) {
            move(pass, source, takeBatch(moves, pass.limit()));
          }
          fills = pass.measure();
        }
      }
    }
  }

  private static List<Move> takeBatch(Deque<Move> moves, MoveRateLimit limit) {
    long entries = limit.capMoves(MAX_BATCH_ENTRIES);
    long bytes = limit.capBytes(MAX_BATCH_BYTES);
    List<Move> batch = new ArrayList<>();
    while (!moves.isEmpty() && entries > 0 && bytes > 0) {
      Move move = moves.remove();
      batch.add(move);
      entries -= move.copy().entries().size();
      bytes -= move.bytesAdded();
    }
    return batch;
  }

  private void move(RebalancePassContext pass, NodeId source, List<Move> batch) {
    Map<ExtentPosition, Move> byPosition = new LinkedHashMap<>();
    batch.forEach(
        move -> move.copy().entries().forEach(entry -> byPosition.put(entry.position(), move)));
    Topology topology = context.directory().topology();
    List<EntryRewrite> rewrites = new ArrayList<>();
    // Read again, because a pause or a run may have come between the plan and this batch.
    for (ManifestEntry entry : context.entriesAt(byPosition.keySet())) {
      Move move = requireNonNull(byPosition.get(entry.position()));
      Extent extent = entry.extent();
      if (extent.fingerprint().equals(move.copy().outline().extent())
          && MovableCopy.mayMove(extent, source, move.target(), topology)) {
        List<NodeId> nodes =
            Stream.concat(
                    extent.nodes().stream().filter(node -> !node.equals(source)),
                    Stream.of(move.target()))
                .toList();
        rewrites.add(
            EntryRewrite.toLayout(
                entry,
                EntryRewrite.sourceOf(extent, topology),
                ExtentNodeLayout.ofReplicas(nodes)));
      }
    }
    EntryRewriter.Outcome outcome = EntryRewriter.apply(context, pass.fanOut(), rewrites, false);
    releaser.drain();
    List<Move> made =
        batch.stream()
            .filter(
                move ->
                    move.copy().entries().stream()
                        .anyMatch(entry -> outcome.rewritten().contains(entry.position())))
            .toList();
    pass.moved(
        outcome.rewritten().size(),
        outcome.bytesSent(),
        made.stream().mapToLong(Move::bytesFreed).sum(),
        made.stream().mapToLong(Move::bytesAdded).sum());
  }
}
