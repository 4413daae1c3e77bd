package io.onefold.admin.metrics;

import static java.util.stream.Collectors.toMap;

import io.micrometer.core.instrument.Tags;
import io.onefold.admin.json.JobJson;
import io.onefold.core.admin.ClusterStats;
import io.onefold.core.admin.DaemonStatus;
import io.onefold.core.admin.Job;
import io.onefold.core.admin.JobResult;
import io.onefold.core.admin.JobSpec;
import io.onefold.core.admin.NodeAvailability;
import io.onefold.core.admin.WorkState;
import io.onefold.core.catalog.ManifestQuery;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.ToLongFunction;
import java.util.stream.Stream;

/** Defines the cluster-wide gauges: their names, help texts and values. */
final class ClusterGauges {
  private ClusterGauges() {}

  static void addSpace(GaugeGroup<ClusterStats> gauges) {
    gauges
        .add("onefold.objects", "Objects, every version counted.", ClusterStats::objects)
        .add("onefold.logical.bytes", "What users stored.", ClusterStats::logicalBytes)
        .add(
            "onefold.stored.bytes",
            "Blocks in use, uncompressed, every replica counted.",
            ClusterStats::storedBytes)
        .add("onefold.disk.bytes", "The files in the nodes' folders.", ClusterStats::diskBytes)
        .add("onefold.replicas", "Copies that each extent is to have.", ClusterStats::replicas)
        .add("onefold.format", "The cluster's format.", ClusterStats::format)
        .add(
            "onefold.format.newest",
            "The newest format that this release knows.",
            ClusterStats::newestFormat)
        .add(
            "onefold.under.replicated.extents",
            "Extents that lack a replica, a fragment or a zone.",
            ClusterStats::underReplicated)
        .add(
            "onefold.unreadable.extents",
            "Extents with too few nodes up to be read.",
            stats -> stats.protection().unreadableExtents())
        .add(
            "onefold.sealed.extents",
            "Extents that are stored as fragments.",
            stats -> stats.protection().sealedExtents())
        .add(
            "onefold.repair.pending.extents",
            "Extents that repair can move now.",
            stats -> stats.protection().repairExtents())
        .add(
            "onefold.repair.remaining.seconds",
            "How long repair will take; 0 if it is idle, or its speed is unknown.",
            stats -> Objects.requireNonNullElse(stats.protection().repairSeconds(), 0L))
        .add(
            "onefold.warnings",
            "Things that need an operator; 'onefold status' lists them.",
            stats -> stats.warnings().size())
        .addEach("onefold.nodes", "Storage nodes in each state.", ClusterGauges::byState)
        .addEach(
            "onefold.node.up",
            "0 if the node is down, else 1.",
            stats ->
                stats.nodes().stream()
                    .collect(toMap(ClusterGauges::labels, node -> GaugeGroup.flag(isUp(node)))))
        .addEach(
            "onefold.node.extents",
            "Extents that the node holds.",
            byNode(ClusterStats.Node::extents))
        .addEach(
            "onefold.node.stored.bytes",
            "The node's blocks in use, uncompressed.",
            byNode(ClusterStats.Node::storedBytes))
        .addEach(
            "onefold.node.disk.bytes",
            "The files in the node's folder.",
            byNode(ClusterStats.Node::diskBytes))
        .addEach(
            "onefold.node.capacity.bytes",
            "What the node may put on disk.",
            byNode(ClusterStats.Node::capacityBytes));
  }

  static void addBacklog(GaugeGroup<ManifestQuery.BacklogSize> gauges) {
    gauges
        .add(
            "onefold.release.backlog.manifests",
            "Deleted manifests that are not dropped yet, those within their grace included.",
            ManifestQuery.BacklogSize::manifests)
        .add(
            "onefold.release.backlog.references",
            "References that nodes are yet to release.",
            ManifestQuery.BacklogSize::references);
  }

  static void addDaemon(GaugeGroup<DaemonStatus> gauges) {
    gauges
        .add(
            "onefold.dedup.paused",
            "1 while the daemon is paused.",
            daemon -> GaugeGroup.flag(daemon.paused()))
        .add(
            "onefold.dedup.running",
            "1 while a run is under way.",
            daemon -> GaugeGroup.flag(daemon.underWay().isPresent()));
  }

  static void addScrub(GaugeGroup<List<Job>> gauges) {
    gauges
        .addEach(
            "onefold.scrub.blocks",
            "Blocks that the latest scrub checked.",
            ofScrub(JobResult.Scrubbed::blocks))
        .addEach(
            "onefold.scrub.damaged.blocks",
            "Damaged blocks that the latest scrub found.",
            ofScrub(JobResult.Scrubbed::damaged))
        .addEach(
            "onefold.scrub.repaired.blocks",
            "Blocks that the latest scrub repaired.",
            ofScrub(JobResult.Scrubbed::repaired))
        .addEach(
            "onefold.scrub.repaired.counts",
            "Wrong counts that the latest scrub corrected.",
            ofScrub(JobResult.Scrubbed::repairedCounts))
        .addEach(
            "onefold.scrub.lost.objects",
            "Objects that the latest scrub could not repair.",
            ofScrub(found -> found.lostObjects().size()))
        .addEach(
            "onefold.scrub.failed.nodes",
            "Nodes that the latest scrub could not check.",
            ofScrub(found -> found.failedNodes().size()));
  }

  static void addJobs(GaugeGroup<List<Job>> gauges) {
    gauges
        .addEach(
            "onefold.jobs.running",
            "Jobs of each task that are under way.",
            ClusterGauges::runningByTask)
        .add(
            "onefold.rebalance.remaining.bytes",
            "What the rebalance under way has yet to move.",
            ClusterGauges::remainingToRebalance);
  }

  private static long remainingToRebalance(List<Job> jobs) {
    return jobs.stream()
        .filter(job -> job.task() instanceof JobSpec.Rebalance && !job.state().isOver())
        .flatMap(job -> job.progress().stream())
        .mapToLong(progress -> progress.total() - progress.done())
        .sum();
  }

  private static Map<Tags, Long> runningByTask(List<Job> jobs) {
    List<JobJson.Kind> running =
        jobs.stream()
            .filter(job -> !job.state().isOver())
            .map(job -> JobJson.Kind.of(job.task()))
            .toList();
    return Stream.of(JobJson.Kind.values())
        .collect(
            toMap(
                kind -> Tags.of("task", kind.name().toLowerCase(Locale.ROOT)),
                kind -> running.stream().filter(kind::equals).count()));
  }

  private static Map<Tags, Long> byState(ClusterStats stats) {
    return Stream.of(NodeAvailability.values())
        .collect(
            toMap(
                state -> Tags.of("state", state.name().toLowerCase(Locale.ROOT)),
                state -> stats.nodes().stream().filter(node -> node.state() == state).count()));
  }

  /** A node that is down has no figures, rather than zeros. */
  private static Function<ClusterStats, Map<Tags, ? extends Number>> byNode(
      ToLongFunction<ClusterStats.Node> figure) {
    return stats ->
        stats.nodes().stream()
            .filter(ClusterGauges::isUp)
            .collect(toMap(ClusterGauges::labels, figure::applyAsLong));
  }

  /** Absent until a scrub has ended. */
  private static Function<List<Job>, Map<Tags, ? extends Number>> ofScrub(
      ToLongFunction<JobResult.Scrubbed> figure) {
    return jobs ->
        jobs.stream()
            .filter(job -> job.state() == WorkState.DONE)
            .flatMap(job -> job.findings().stream())
            .filter(JobResult.Scrubbed.class::isInstance)
            .map(JobResult.Scrubbed.class::cast)
            .limit(1)
            .collect(toMap(found -> Tags.empty(), figure::applyAsLong));
  }

  private static boolean isUp(ClusterStats.Node node) {
    return node.state() != NodeAvailability.DOWN;
  }

  private static Tags labels(ClusterStats.Node node) {
    return Tags.of("node_id", node.id().toString(), "zone", node.zone());
  }
}
