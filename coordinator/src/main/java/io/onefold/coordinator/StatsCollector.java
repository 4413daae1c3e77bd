package io.onefold.coordinator;

import static java.util.Comparator.comparing;
import static java.util.stream.Collectors.groupingBy;

import io.onefold.coordinator.context.ClusterContext;
import io.onefold.coordinator.context.RestoreGuard;
import io.onefold.coordinator.repair.ProtectionSurvey;
import io.onefold.core.admin.BucketSpace;
import io.onefold.core.admin.ClusterStats;
import io.onefold.core.admin.NodeAvailability;
import io.onefold.core.catalog.BucketQuery;
import io.onefold.core.codec.Formats;
import io.onefold.core.namespace.BucketUsage;
import io.onefold.core.namespace.LogicalUsage;
import io.onefold.core.topology.NodeLifecycle;
import io.onefold.core.topology.NodeReport;
import io.onefold.core.topology.ObservedNode;
import io.onefold.core.topology.Topology;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Collectors;

/**
 * Builds the cluster's statistics and warnings from the catalog and the nodes' reports. Works on
 * any process.
 */
final class StatsCollector {
  private final ClusterContext context;
  private final ProtectionSurvey survey;

  StatsCollector(ClusterContext context, Duration repairAfter) {
    this.context = context;
    this.survey = new ProtectionSurvey(context, repairAfter);
  }

  ClusterStats collect() {
    Topology topology = context.directory().refresh();
    List<BucketUsage> buckets = context.catalog().query(new BucketQuery.ListBuckets());
    LogicalUsage usage =
        buckets.stream().map(BucketUsage::usage).reduce(LogicalUsage.NONE, LogicalUsage::plus);
    List<ClusterStats.Node> nodes =
        topology.nodes().values().stream()
            .map(StatsCollector::describe)
            .sorted(
                comparing(ClusterStats.Node::zone)
                    .thenComparing(ClusterStats.Node::address)
                    .thenComparing(ClusterStats.Node::id))
            .toList();
    ProtectionSurvey.Result protection = survey.take(topology);
    return new ClusterStats(
        usage.objects(),
        usage.logicalBytes(),
        topology.sum(NodeReport::storedBytes),
        topology.sum(NodeReport::diskBytes),
        topology.cluster().replicas(),
        protection.underReplicated(),
        topology.cluster().format(),
        Formats.NEWEST,
        nodes,
        warnings(topology),
        buckets.stream().map(BucketSpace::of).toList(),
        protection.protection());
  }

  private static ClusterStats.Node describe(ObservedNode node) {
    NodeReport report =
        node.report().orElse(new NodeReport(node.id(), 0, 0, 0, 0, false, Optional.empty()));
    return new ClusterStats.Node(
        node.id(),
        node.member().zone(),
        node.member().address().toString(),
        node.state(),
        report.extents(),
        report.storedBytes(),
        report.diskBytes(),
        report.capacityBytes());
  }

  private static List<String> warnings(Topology topology) {
    List<String> warnings = new ArrayList<>();
    if (topology.cluster().deletesHeld()) {
      warnings.add(RestoreGuard.DELETES_HELD_MESSAGE);
    }
    topology.writeRefusal().ifPresent(refusal -> warnings.add(refusal.getMessage()));
    long zones = topology.domains(ObservedNode::takesWrites);
    if (zones >= topology.cluster().minZones() && zones < topology.cluster().replicas()) {
      warnings.add(
          "new data goes to %d of %d zones, and is spread when another zone takes writes"
              .formatted(zones, topology.cluster().replicas()));
    }
    RedundancySettingsService.sealingProblem(topology).ifPresent(warnings::add);
    topology.nodes().values().stream()
        .filter(
            node ->
                node.state() == NodeAvailability.DOWN
                    && node.member().lifecycle() != NodeLifecycle.REPLACED)
        .collect(
            groupingBy(
                node -> node.member().address().toString(), TreeMap::new, Collectors.counting()))
        .forEach(
            (address, count) ->
                warnings.add(
                    "%d of the nodes at %s are down; start their process, or drain them if they are gone for good"
                        .formatted(count, address)));
    for (NodeReport report :
        topology.nodes().values().stream().flatMap(node -> node.report().stream()).toList()) {
      report
          .fault()
          .ifPresent(fault -> warnings.add("node " + report.id() + " takes no changes: " + fault));
      report.notice().ifPresent(notice -> warnings.add("node " + report.id() + " " + notice));
      if (report.full()) {
        warnings.add(
            "node "
                + report.id()
                + " is nearly full and takes no new data; add nodes, or delete data and reclaim");
      }
    }
    return warnings;
  }
}
