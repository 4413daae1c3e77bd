package io.onefold.coordinator.rebalance;

import static java.util.Comparator.comparingLong;
import static java.util.Objects.requireNonNull;

import io.onefold.coordinator.context.BatchSplitter;
import io.onefold.coordinator.context.ClusterContext;
import io.onefold.coordinator.move.EntryRewrite;
import io.onefold.coordinator.move.EntryRewriter;
import io.onefold.core.admin.MoveRateLimit;
import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.catalog.ManifestQuery;
import io.onefold.core.catalog.ManifestQuery.LayoutCount;
import io.onefold.core.manifest.ExtentNodeLayout;
import io.onefold.core.manifest.ExtentPosition;
import io.onefold.core.manifest.ManifestEntry;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.topology.NodeReport;
import io.onefold.core.topology.ObservedNode;
import io.onefold.core.topology.StripeSets;
import io.onefold.core.topology.Topology;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Levels sealed data. It adds a successor of a stripe set that has an emptier node in place of a
 * fuller one, moves all the set's entries there, and drops the set. The other nodes have their
 * fragments already, and everything moves together, so nothing is duplicated. If it breaks off,
 * both sets stay in use. Keeps no state between passes.
 */
final class SealedDataRebalancer implements DataLeveler {
  /**
   * A stripe set that is to give one node's place to another, and about how many bytes each of its
   * entries has there.
   */
  private record Handover(ExtentNodeLayout set, NodeId from, NodeId to, double bytesPerEntry) {}

  private static final int MAX_BATCH_ENTRIES = 256;

  private final ClusterContext context;

  SealedDataRebalancer(ClusterContext context) {
    this.context = context;
  }

  @Override
  public void run(RebalancePassContext pass) {
    // Bounded, since sizes are estimated from counts of entries and a handover may not help.
    for (int left = context.stripeSets().sets().size(); left > 0; left--) {
      pass.checkPauseAndCancel();
      StripeSets sets = context.stripeSets();
      Optional<Handover> handover = plan(pass.measure(), sets);
      if (handover.isEmpty() || !carryOut(pass, sets, handover.get())) {
        return;
      }
    }
  }

  /**
   * Takes the largest handover that narrows the gap between the fullest and the emptiest nodes that
   * have one.
   */
  private Optional<Handover> plan(RebalanceSpaceModel fills, StripeSets sets) {
    Topology topology = fills.topology();
    List<LayoutCount> sealed = context.catalog().query(new ManifestQuery.SealedLayouts());
    for (NodeId from : fills.sources()) {
      List<LayoutCount> onNode =
          sealed.stream().filter(count -> count.layout().nodes().contains(from)).toList();
      double bytesPerEntry = bytesPerSealedEntry(topology, from, onNode);
      for (NodeId to : fills.targets()) {
        Optional<Handover> largest =
            onNode.stream()
                .filter(
                    count ->
                        sets.sets().contains(count.layout())
                            && fits(topology, count.layout(), from, to))
                .filter(
                    count ->
                        fills.narrowsGap(
                            from, to, (long) (bytesPerEntry * (double) count.entries())))
                .max(comparingLong(LayoutCount::entries))
                .map(count -> new Handover(count.layout(), from, to, bytesPerEntry));
        if (largest.isPresent()) {
          return largest;
        }
      }
    }
    return Optional.empty();
  }

  /**
   * Shares a node's stored bytes out among its entries, of which a replica weighs as much as all
   * data fragments.
   */
  private double bytesPerSealedEntry(Topology topology, NodeId node, List<LayoutCount> sealed) {
    long sealedEntries = sealed.stream().mapToLong(LayoutCount::entries).sum();
    if (sealedEntries == 0) {
      return 0;
    }
    long replicas = Math.max(0, context.countOn(List.of(node)) - sealedEntries);
    long stored =
        requireNonNull(topology.nodes().get(node)).report().map(NodeReport::storedBytes).orElse(0L);
    return (double) stored
        / (double) (sealedEntries + replicas * sealed.get(0).layout().dataFragments());
  }

  /**
   * The set's nodes must all take writes, and no zone may get more than the parity of its
   * fragments.
   */
  private static boolean fits(Topology topology, ExtentNodeLayout set, NodeId from, NodeId to) {
    long inZone =
        set.nodes().stream()
            .filter(node -> !node.equals(from) && topology.domain(node).equals(topology.domain(to)))
            .count();
    return !set.nodes().contains(to)
        && topology.select(ObservedNode::takesWrites).containsAll(set.nodes())
        && (inZone < set.code().parityFragments()
            || topology.domain(from).equals(topology.domain(to)));
  }

  /** Returns whether every entry has moved. */
  private boolean carryOut(RebalancePassContext pass, StripeSets sets, Handover handover) {
    ExtentNodeLayout old = handover.set();
    ExtentNodeLayout successor =
        new ExtentNodeLayout(
            sets.lastNumber() + 1,
            old.dataFragments(),
            old.nodes().stream()
                .map(node -> node.equals(handover.from()) ? handover.to() : node)
                .toList());
    StripeSets both =
        new StripeSets(
            successor.stripeSet(),
            Stream.concat(sets.sets().stream(), Stream.of(successor)).toList());
    if (!context.catalog().change(new ClusterChange.SetStripeSets(sets, both)).equals(both)) {
      return false;
    }
    boolean complete = true;
    Optional<ExtentPosition> from = Optional.of(ExtentPosition.START);
    while (from.isPresent()) {
      ManifestQuery.EntryPage page =
          context.catalog().query(new ManifestQuery.EntriesWith(old, from.get()));
      for (List<ManifestEntry> batch :
          BatchSplitter.of(page.entries(), batchEntries(pass.limit(), handover.bytesPerEntry()))) {
        EntryRewriter.Outcome outcome =
            EntryRewriter.apply(
                context,
                pass.fanOut(),
                batch.stream()
                    .map(entry -> EntryRewrite.toLayout(entry, entry.extent().source(), successor))
                    .toList(),
                false);
        long bytes = (long) (handover.bytesPerEntry() * outcome.rewritten().size());
        pass.moved(outcome.rewritten().size(), outcome.bytesSent(), bytes, bytes);
        complete &= outcome.rewritten().size() == batch.size();
      }
      from = page.next();
    }
    // Repair moves whatever is left in a set that is no longer listed.
    StripeSets now = context.stripeSets();
    context
        .catalog()
        .change(
            new ClusterChange.SetStripeSets(
                now,
                new StripeSets(
                    now.lastNumber(),
                    now.sets().stream()
                        .filter(set -> set.stripeSet() != old.stripeSet())
                        .toList())));
    return complete;
  }

  private static int batchEntries(MoveRateLimit limit, double bytesPerEntry) {
    long byBytes =
        limit.bytesPerSecond() == 0
            ? MAX_BATCH_ENTRIES
            : (long) ((double) limit.bytesPerSecond() / (bytesPerEntry + 1));
    return (int) Math.max(1, Math.min(limit.capMoves(MAX_BATCH_ENTRIES), byBytes));
  }
}
