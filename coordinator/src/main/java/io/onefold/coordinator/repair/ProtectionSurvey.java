package io.onefold.coordinator.repair;

import io.onefold.coordinator.context.ClusterContext;
import io.onefold.core.admin.ClusterStats;
import io.onefold.core.catalog.ClusterQuery;
import io.onefold.core.catalog.ManifestQuery.LayoutCount;
import io.onefold.core.manifest.ExtentNodeLayout;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.topology.ClusterRecord;
import io.onefold.core.topology.StripeSets;
import io.onefold.core.topology.Topology;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;

/**
 * Counts the entries that are short of their redundancy, and estimates their repair. Thread-safe;
 * works on any process.
 */
public final class ProtectionSurvey {
  /** {@code underReplicated} counts the entries that lack a replica, a fragment or a zone. */
  public record Result(long underReplicated, ClusterStats.Protection protection) {}

  private final ClusterContext context;
  private final Duration repairAfter;
  private final RepairCandidateScanner survey;

  public ProtectionSurvey(ClusterContext context, Duration repairAfter) {
    this.context = context;
    this.repairAfter = repairAfter;
    this.survey = new RepairCandidateScanner(context.catalog());
  }

  public Result take(Topology topology) {
    ClusterRecord cluster = topology.cluster();
    List<NodeId> leaving = RepairPlanInputs.of(topology, repairAfter).leaving();
    String code = cluster.redundancy().codeName();
    if (!cluster.hasFlexibleLayouts()) {
      return new Result(
          context.countOn(topology.select(node -> !node.isUp())),
          new ClusterStats.Protection(code, 0, 0, context.countOn(leaving), null));
    }
    List<LayoutCount> layouts =
        survey.list(cluster, topology.select(node -> !node.isUp() || leaving.contains(node.id())));
    StripeSets sets =
        cluster.redundancy().code().isEmpty() ? StripeSets.NONE : context.stripeSets();
    long toMove =
        new RepairPlanner(topology, Set.copyOf(leaving), sets)
            .plan(layouts).stream().mapToLong(RepairPlanner.Task::entries).sum();
    long entriesPerHour = toMove == 0 ? 0 : context.catalog().query(new ClusterQuery.RepairRate());
    return new Result(
        count(layouts, layout -> isShort(layout, topology)),
        new ClusterStats.Protection(
            code,
            count(layouts, ExtentNodeLayout::isSealed),
            count(layouts, layout -> layout.spareNodes(topology) < 0),
            toMove,
            entriesPerHour == 0
                ? null
                : 1 + toMove * Duration.ofHours(1).toSeconds() / entriesPerHour));
  }

  private static boolean isShort(ExtentNodeLayout layout, Topology topology) {
    List<NodeId> up = layout.nodes().stream().filter(topology::isUp).toList();
    int replicas = topology.cluster().replicas();
    return layout.isSealed()
        ? up.size() < layout.nodes().size()
            || (replicas > 1 && topology.mostInOneDomain(up) > layout.code().parityFragments())
        : topology.domainsOf(up) < replicas;
  }

  private static long count(List<LayoutCount> layouts, Predicate<ExtentNodeLayout> counted) {
    return layouts.stream()
        .filter(each -> counted.test(each.layout()))
        .mapToLong(LayoutCount::entries)
        .sum();
  }
}
