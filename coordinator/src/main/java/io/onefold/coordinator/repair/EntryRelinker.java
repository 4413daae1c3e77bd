package io.onefold.coordinator.repair;

import io.onefold.coordinator.context.BatchSplitter;
import io.onefold.coordinator.context.ClusterContext;
import io.onefold.coordinator.context.NodeFanOut;
import io.onefold.coordinator.move.EntryRewrite;
import io.onefold.coordinator.move.EntryRewriter;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.manifest.ExtentNodeLayout;
import io.onefold.core.manifest.ExtentPosition;
import io.onefold.core.manifest.ExtentSource;
import io.onefold.core.manifest.ManifestEntry;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.Replica;
import io.onefold.core.manifest.StripeDescriptor;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.DedupNodeRequest;
import io.onefold.core.topology.Topology;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Points entries whose references are missing at copies that survive: finds the copies, chooses the
 * nodes, and rewrites the entries.
 *
 * <p>Not thread-safe. The outcome is recorded in the {@link DamageReport}.
 */
final class EntryRelinker {
  private final ClusterContext context;
  private final Topology topology;
  private final Set<NodeId> serving;
  private final NodeFanOut fanOut;
  private final DamageReport damage;

  EntryRelinker(ClusterContext context, Topology topology, NodeFanOut fanOut, DamageReport damage) {
    this.context = context;
    this.topology = topology;
    this.serving = Set.copyOf(topology.select(node -> node.isUp() && node.isServing()));
    this.fanOut = fanOut;
    this.damage = damage;
  }

  Map<Fingerprint, SurvivingCopies> findSurvivors(Collection<Fingerprint> extents) {
    Map<Fingerprint, SurvivingCopies> survivors = new HashMap<>();
    for (List<Long> prefixes :
        BatchSplitter.of(
            extents.stream().map(Fingerprint::prefix).distinct().toList(),
            ControlRequest.MAX_ITEMS)) {
      fanOut
          .ask(
              fanOut.present(),
              node -> new DedupNodeRequest.FindCopies(DedupNodeRequest.REAL, prefixes))
          .forEach(
              (node, held) ->
                  held.forEach(
                      copy ->
                          survivors
                              .computeIfAbsent(copy.extent(), SurvivingCopies::new)
                              .add(node, copy.fragment(), copy.length())));
    }
    return survivors;
  }

  /**
   * Prefers the nodes that have the data already. If too few are eligible, the catalog refuses the
   * swap.
   */
  ExtentNodeLayout chooseTarget(List<Replica> kept, ExtentSource source) {
    if (kept.isEmpty() && source.stripe().isPresent()) {
      StripeDescriptor stripe = source.stripe().get();
      ExtentNodeLayout found =
          new ExtentNodeLayout(stripe.set(), stripe.code().dataFragments(), source.nodes());
      if (maySealInto(found)) {
        return found;
      }
    }
    List<NodeId> staying = kept.stream().map(Replica::node).toList();
    long seed =
        kept.isEmpty() ? source.extent().first() : staying.stream().mapToLong(NodeId::bits).sum();
    Stream<NodeId> holders =
        source.stripe().isPresent()
            ? Stream.of()
            : source.nodes().stream().filter(serving::contains);
    return RepairTargetChooser.choose(
        topology,
        staying,
        Stream.concat(holders, RepairTargetChooser.candidatesByHash(topology, seed).stream())
            .toList(),
        List.of());
  }

  private boolean maySealInto(ExtentNodeLayout layout) {
    return topology.cluster().redundancy().hasCode(layout.code())
        && Set.copyOf(layout.nodes()).size() == layout.nodes().size()
        && serving.containsAll(layout.nodes())
        && (topology.cluster().replicas() == 1
            || topology.mostInOneDomain(layout.nodes()) <= layout.code().parityFragments());
  }

  /** An entry that is not rewritten is lost, unless it is {@code readable} as it stands. */
  void apply(
      List<EntryRewrite> rewrites, List<EntryRewrite.Part> newBases, Set<ManifestEntry> readable) {
    Set<ExtentPosition> rewritten =
        EntryRewriter.apply(context, fanOut, rewrites, newBases, false).rewritten();
    damage.repaired.addAndGet(rewritten.size());
    for (EntryRewrite rewrite : rewrites) {
      if (!readable.contains(rewrite.old()) && !rewritten.contains(rewrite.old().position())) {
        damage.unlinked.incrementAndGet();
        damage.addLost(rewrite.old());
      }
    }
  }
}
