package io.onefold.coordinator.patch;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toSet;

import io.onefold.coordinator.context.BatchSplitter;
import io.onefold.coordinator.context.NodeFanOut;
import io.onefold.coordinator.hint.HintKeyPageReader;
import io.onefold.coordinator.plan.PlannedMove;
import io.onefold.core.admin.RunTotals;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.catalog.PatchQuery;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.DataRequest;
import io.onefold.core.node.DedupNodeRequest;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * The part of the sweep that nodes cannot do alone: it finds new copies of extents that have become
 * patches, whole or in pieces, and lets their entries share those. It stores no new blocks.
 *
 * <p>Not thread-safe. A node that fails is dropped from the pass, and an entry that fails is left
 * to the other hints.
 */
public final class ExistingPatchReusePass {
  private static final int MAX_KEYS_IN_A_STEP = 4096;
  private static final int MAX_BATCH_EXTENTS = 256;

  private ExistingPatchReusePass() {}

  public static void run(
      PatchContext context, Function<NodeId, DedupNodeRequest.StampRange> stampRanges) {
    Map<NodeId, Long> reached = new TreeMap<>();
    if (context.catalog().query(new PatchQuery.HasPatches())) {
      context.fanOut().present().forEach(node -> reached.put(node, 0L));
    }
    while (!reached.isEmpty()) {
      int limit = Math.max(1, MAX_KEYS_IN_A_STEP / reached.size());
      Map<NodeId, List<Long>> prefixes = new LinkedHashMap<>();
      HintKeyPageReader.readNext(
          context.fanOut(),
          reached,
          (node, from) -> new DedupNodeRequest.ListNewKeys(stampRanges.apply(node), from, limit),
          (node, key) -> NodeFanOut.add(prefixes, node, key.extent()));
      for (List<PatchExecutor.Share> batch :
          BatchSplitter.of(plan(context, prefixes), context.batchSize(MAX_BATCH_EXTENTS))) {
        context
            .supervisor()
            .stepped(
                new RunTotals(
                    0, 0, context.executor().apply(verified(context, batch)).size(), 0, 0));
      }
      context.supervisor().stepped(RunTotals.ZERO);
    }
  }

  /**
   * The new copy may be the only good one: an old patch is useless if a base of it has been damaged
   * since.
   */
  private static List<PatchExecutor.Share> verified(
      PatchContext context, List<PatchExecutor.Share> shares) {
    Set<Fingerprint> sound =
        new NodePatchClient(context)
            .applyEach(
                shares.stream().flatMap(ExistingPatchReusePass::patchesOf).toList(),
                DataRequest.VerifyPatch::new)
            .keySet();
    return shares.stream()
        .filter(share -> patchesOf(share).map(Extent::fingerprint).allMatch(sound::contains))
        .toList();
  }

  private static Stream<Extent> patchesOf(PatchExecutor.Share share) {
    return share.others().stream().filter(entry -> entry.patch().isPresent());
  }

  private static List<PatchExecutor.Share> plan(
      PatchContext context, Map<NodeId, List<Long>> prefixes) {
    Map<Fingerprint, List<Extent>> patched = new HashMap<>();
    for (List<Long> batch :
        BatchSplitter.of(
            prefixes.values().stream().flatMap(List::stream).distinct().toList(),
            PatchQuery.PatchedCopies.MAX_PREFIXES)) {
      context
          .catalog()
          .query(new PatchQuery.PatchedCopies(batch))
          .forEach(copy -> patched.put(copy.extent(), copy.entries()));
    }
    patched.keySet().removeAll(context.bases(patched.keySet()).keySet());
    Set<Long> found = patched.keySet().stream().map(Fingerprint::prefix).collect(toSet());
    prefixes.values().forEach(ofNode -> ofNode.retainAll(found));
    List<ReplicaOrFragment> copies =
        ReplicaOrFragment.find(context, prefixes).stream()
            .filter(
                copy ->
                    patched.getOrDefault(copy.extent(), List.of()).stream()
                            .mapToInt(Extent::length)
                            .sum()
                        == copy.length())
            .filter(copy -> copy.references() <= PlannedMove.MOST_REFERENCES)
            .toList();
    Map<Fingerprint, List<ReplicaOrFragment>> copiesByExtent =
        copies.stream().collect(groupingBy(ReplicaOrFragment::extent));
    List<PatchExecutor.Share> shares = new ArrayList<>();
    ExtentReferenceSummary.find(context, copies, PlannedMove.MOST_REFERENCES)
        .forEach(
            (extent, users) -> {
              List<Extent> others = requireNonNull(patched.get(extent));
              List<ReplicaOrFragment> itsCopies = requireNonNull(copiesByExtent.get(extent));
              if (users.any(PatchQuery.Patchability.UNCOMMITTED)) {
                context.retryNextRun(itsCopies);
              } else if (!users.patchable().isEmpty()
                  && !users.any(PatchQuery.Patchability.FORBIDDEN)
                  && others.stream().allMatch(context::isInReach)) {
                shares.add(
                    new PatchExecutor.Share(
                        users.patchable(), ReplicaOrFragment.keysByNode(itsCopies), others));
              }
            });
    return shares;
  }
}
