package io.onefold.coordinator.repair;

import static java.util.Comparator.comparingInt;
import static java.util.Comparator.comparingLong;

import io.onefold.coordinator.seal.StripeSetChooser;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.catalog.ManifestQuery.LayoutCount;
import io.onefold.core.manifest.ExtentNodeLayout;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.topology.NodeReport;
import io.onefold.core.topology.ObservedNode;
import io.onefold.core.topology.StripeSets;
import io.onefold.core.topology.Topology;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.IntStream;

/**
 * Decides which layout each layout should become, so that it has the redundancy that the cluster
 * asks for, on nodes that stay. All entries of a layout go to one target, which keeps them
 * deduplicated. It does no I/O. One thread plans, and any thread may then use the tasks.
 */
final class RepairPlanner {
  /**
   * The entries of a layout, and their target by extent.
   *
   * @param spareNodes how many more failures they survive now
   */
  record Task(
      ExtentNodeLayout from,
      long entries,
      int spareNodes,
      Function<Fingerprint, ExtentNodeLayout> target) {}

  private final Topology topology;
  private final Set<NodeId> leaving;
  private final StripeSets stripeSets;
  private final StripeSetChooser chooser;
  private final double bytesPerEntry;

  /** What the tasks so far add to each node, or take from it. */
  private final Map<NodeId, Double> plannedBytes = new HashMap<>();

  RepairPlanner(Topology topology, Set<NodeId> leaving, StripeSets stripeSets) {
    this.topology = topology;
    this.leaving = leaving;
    this.stripeSets = stripeSets;
    this.chooser = new StripeSetChooser(stripeSets, topology);
    this.bytesPerEntry =
        1
            + (double) topology.sum(NodeReport::diskBytes)
                / Math.max(1, topology.sum(NodeReport::extents));
  }

  /**
   * Returns a task for each layout that can be improved now, those with the fewest spare nodes
   * first.
   */
  List<Task> plan(List<LayoutCount> layouts) {
    List<Task> tasks = new ArrayList<>();
    for (LayoutCount count :
        layouts.stream().sorted(comparingLong(LayoutCount::entries).reversed()).toList()) {
      int spare = count.layout().spareNodes(topology);
      if (spare >= 0) {
        targetOf(count)
            .ifPresent(
                target -> tasks.add(new Task(count.layout(), count.entries(), spare, target)));
      }
    }
    tasks.sort(comparingInt(Task::spareNodes));
    return tasks;
  }

  private Optional<Function<Fingerprint, ExtentNodeLayout>> targetOf(LayoutCount count) {
    ExtentNodeLayout from = count.layout();
    if (!from.isSealed() && leaving.containsAll(from.nodes())) {
      // One target could not take all that a node holds. A hash at least keeps identical extents
      // together.
      Function<Fingerprint, ExtentNodeLayout> byHash =
          extent ->
              RepairTargetChooser.choose(
                  topology,
                  List.of(),
                  RepairTargetChooser.candidatesByHash(topology, extent.first()),
                  from.nodes());
      return byHash.apply(Fingerprint.FIRST).equals(from) ? Optional.empty() : Optional.of(byHash);
    }
    Optional<ExtentNodeLayout> target =
        (from.isSealed() ? sealedTarget(from) : Optional.of(replicatedTarget(from.nodes())))
            .filter(to -> !to.equals(from));
    if (target.isEmpty()) {
      return Optional.empty();
    }
    addPlanned(from, -count.entries());
    addPlanned(target.get(), count.entries());
    return Optional.of(extent -> target.get());
  }

  private Optional<ExtentNodeLayout> sealedTarget(ExtentNodeLayout from) {
    if (topology.cluster().redundancy().code().isEmpty()) {
      return Optional.of(replicatedTarget(List.of()))
          .filter(to -> topology.domainsOf(to.nodes()) == topology.cluster().replicas());
    }
    Optional<ExtentNodeLayout> set =
        stripeSets.find(from.stripeSet()).filter(found -> found.code().equals(from.code()));
    if (from.nodes().stream().allMatch(this::stays)) {
      // Nothing is lost, so like sealing, a conversion waits while a zone is down.
      return set.isPresent()
          ? set.filter(to -> canTakeOver(from, to))
          : chooser.choose(from).filter(to -> StripeSetChooser.downZone(topology).isEmpty());
    }
    // If its own set cannot take the missing fragments, the whole stripe moves to another.
    return set.filter(to -> canTakeOver(from, to)).or(() -> chooser.choose(from));
  }

  private boolean canTakeOver(ExtentNodeLayout from, ExtentNodeLayout to) {
    return IntStream.range(0, to.nodes().size())
        .allMatch(
            i ->
                to.nodes().get(i).equals(from.nodes().get(i))
                    || StripeSetChooser.room(topology, to.nodes().get(i)) > 0);
  }

  private ExtentNodeLayout replicatedTarget(List<NodeId> current) {
    Comparator<NodeId> preferred =
        Comparator.<NodeId, Boolean>comparing(node -> !topology.isUp(node))
            .thenComparingDouble(this::fill);
    return RepairTargetChooser.choose(
        topology,
        current.stream().filter(this::stays).sorted(preferred).toList(),
        RepairTargetChooser.candidates(topology).map(ObservedNode::id).sorted(preferred).toList(),
        current.stream().filter(node -> !stays(node)).sorted(preferred).toList());
  }

  private boolean stays(NodeId node) {
    return !leaving.contains(node) && topology.nodes().containsKey(node);
  }

  private void addPlanned(ExtentNodeLayout layout, long entries) {
    layout
        .nodes()
        .forEach(
            node ->
                plannedBytes.merge(
                    node, (double) entries * bytesPerEntry / layout.dataFragments(), Double::sum));
  }

  private double fill(NodeId node) {
    return Optional.ofNullable(topology.nodes().get(node))
        .flatMap(ObservedNode::report)
        .map(
            report ->
                ((double) report.diskBytes() + plannedBytes.getOrDefault(node, 0.0))
                    / (double) Math.max(1, report.capacityBytes()))
        .orElse(1.0);
  }
}
