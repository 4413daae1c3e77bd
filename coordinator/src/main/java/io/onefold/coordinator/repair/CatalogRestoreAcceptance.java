package io.onefold.coordinator.repair;

import io.onefold.coordinator.context.ClusterContext;
import io.onefold.coordinator.context.NodeFanOut;
import io.onefold.core.admin.JobResult;
import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.topology.NodeLifecycle;
import io.onefold.core.topology.Topology;
import java.time.Duration;
import java.util.List;

/**
 * Accepts a restored catalog, which lets nodes delete again. It first repairs the catalog's
 * references, because from then on every reference that the catalog does not name is collected as a
 * stray.
 *
 * <p>If the repair is incomplete, it throws a {@code Refusal} and deletes stay disabled, so it can
 * be run again.
 */
public final class CatalogRestoreAcceptance {
  private CatalogRestoreAcceptance() {}

  public static JobResult.Accepted run(ClusterContext context, Duration repairAfter) {
    Topology topology = context.directory().refresh();
    requireReady(topology, repairAfter);
    NodeFanOut fanOut = new NodeFanOut(context.nodes(), topology.up());
    DamageReport damage = new DamageReport();
    new MissingReferenceRepair(context, topology, fanOut, damage).run();
    if (damage.unlinked.get() > 0 || !fanOut.present().containsAll(topology.up())) {
      throw new Refusal(
          RefusalReason.CONFLICT,
          "some extents were found but could not be linked; see that all nodes are up and have room, and try again");
    }
    context
        .catalog()
        .change(new ClusterChange.AllowDeletes(topology.cluster().epoch().incarnation()));
    context.directory().refresh();
    return new JobResult.Accepted(damage.repaired.get(), damage.lostObjects(context));
  }

  private static void requireReady(Topology topology, Duration repairAfter) {
    if (!topology.cluster().deletesHeld()) {
      throw new Refusal(
          RefusalReason.CONFLICT,
          "the catalog has not been restored, so there is nothing to accept");
    }
    List<NodeId> awaited =
        topology.select(
            node ->
                !node.isUp()
                    && node.member().lifecycle() != NodeLifecycle.REPLACED
                    && node.downtime().compareTo(repairAfter) < 0);
    if (!awaited.isEmpty()) {
      throw new Refusal(
          RefusalReason.CONFLICT,
          "node "
              + awaited.get(0)
              + " is down and may hold data that has moved; start it, or wait for --repair-after");
    }
  }
}
