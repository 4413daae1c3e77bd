package io.onefold.coordinator;

import io.onefold.cluster.format.ClusterFormatUpgrader;
import io.onefold.coordinator.context.ClusterContext;
import io.onefold.coordinator.repair.RepairWorker;
import io.onefold.core.admin.JobResult;
import io.onefold.core.codec.Formats;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.MaintenanceRequest;
import io.onefold.core.rpc.Refusal;

/**
 * The part of an upgrade that follows the catalog's change: it waits for the labels, indexes the
 * entries by layout, and has every node write the recipes of its older extents into its packs. It
 * blocks, and throws a refusal if a node fails. It can then be run again.
 */
final class PostUpgradeBackfillJob {
  private static final int NODE_PARALLELISM = 16;

  private PostUpgradeBackfillJob() {}

  static JobResult.Upgraded run(
      ClusterContext context, ClusterFormatUpgrader upgrade, RepairWorker repair) {
    int format = upgrade.awaitRelabelled();
    repair.indexEntries(context.directory().refresh().cluster());
    if (format >= Formats.neededBy(new MaintenanceRequest.RecordRecipes())) {
      context.sumOver(
          context.directory().refresh().up(),
          NODE_PARALLELISM,
          node -> recordRecipes(context, node));
    }
    return new JobResult.Upgraded(format);
  }

  /** Returns the number of steps. */
  private static long recordRecipes(ClusterContext context, NodeId node) {
    long steps = 1;
    try {
      while (context.await(node, new MaintenanceRequest.RecordRecipes())) {
        steps++;
      }
    } catch (Refusal e) {
      throw new Refusal(
          e.reason(),
          "the format is raised, but the packs of node %s still lack some recipes: %s"
              .formatted(node, e.getMessage()),
          e);
    }
    return steps;
  }
}
