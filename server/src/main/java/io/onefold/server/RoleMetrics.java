package io.onefold.server;

import io.onefold.admin.metrics.GaugeGroup;
import io.onefold.admin.metrics.MetricsRegistry;
import io.onefold.gateway.content.ClusterContentStore;
import io.onefold.oracle.rules.CatalogRecounter;
import io.onefold.oracle.service.OracleRaftMember;

/** Registers the metrics that a process's roles and services report. */
final class RoleMetrics {
  private RoleMetrics() {}

  static void register(MetricsRegistry metrics, ServerSettings settings, ProcessWiring services) {
    metrics
        .watch(services.keys::find)
        .add(
            "onefold.encryption.key.loaded",
            "1 if this process holds the data key of SSE-S3.",
            key -> GaugeGroup.flag(key.isPresent()));
    if (settings.has(ProcessRole.COORDINATOR)) {
      metrics.watchCluster(services.operations, services.catalog, settings.address());
    }
    watchInline(metrics, services.contents);
    services.oracle.ifPresent(oracle -> watchOracle(metrics, oracle));
    if (settings.has(ProcessRole.NODE)) {
      metrics
          .watch(services::rebuildingNodes)
          .add(
              "onefold.rebuilding.nodes",
              "This process's nodes that have yet to finish the rebuild of their index.",
              count -> count);
    }
  }

  /** Any process may upload, since the console does so through the admin port. */
  private static void watchInline(MetricsRegistry metrics, ClusterContentStore contents) {
    metrics.count(
        "onefold.inline.skipped.bytes",
        "Users' bytes that uploads did not send, counted for each replica.",
        () -> contents.inlineTotals().skippedBytes());
    metrics.count(
        "onefold.inline.stale.retries",
        "Replicas that were sent in full after their node had declined a reference.",
        () -> contents.inlineTotals().staleRetries());
  }

  private static void watchOracle(MetricsRegistry metrics, OracleRaftMember oracle) {
    metrics
        .watch(oracle::progress)
        .add(
            "onefold.raft.leader", "1 if this oracle leads.", raft -> GaugeGroup.flag(raft.leads()))
        .add("onefold.raft.term", "Rises with each election.", OracleRaftMember.Progress::term)
        .add(
            "onefold.raft.applied.index",
            "The last entry applied.",
            OracleRaftMember.Progress::applied)
        .add(
            "onefold.raft.voters",
            "The oracles that have a vote.",
            OracleRaftMember.Progress::voters);
    metrics
        .watch(oracle::recountFindings)
        .add(
            "onefold.recount.repaired.counts",
            "Wrong counts that the latest recount repaired in this oracle.",
            CatalogRecounter.Findings::repaired)
        .add(
            "onefold.recount.irreparable.counts",
            "Wrong counts by which this oracle has dropped the content of objects.",
            CatalogRecounter.Findings::irreparable);
  }
}
