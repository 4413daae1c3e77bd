package io.onefold.coordinator.repair;

import io.onefold.coordinator.reach.Links;
import io.onefold.coordinator.reach.Roster;
import io.onefold.core.admin.Findings;
import io.onefold.core.call.Reason;
import io.onefold.core.call.Refusal;
import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.member.Duty;
import io.onefold.core.member.Topology;
import java.time.Duration;
import java.util.List;

/**
 * Lets nodes delete again after a restore. First the catalog gets references to all that it needs,
 * since what it does not name is swept from then on.
 */
public final class Acceptance {
  private Acceptance() {}

  public static Findings.Accepted run(Links links, Duration repairAfter) {
    Topology topology = links.directory().refresh();
    requireReady(topology, repairAfter);
    Roster roster = new Roster(links.nodes(), topology.up());
    Damage damage = new Damage();
    new Relinker(links, topology, roster, damage).run();
    if (damage.stranded.get() > 0 || !roster.present().containsAll(topology.up())) {
      throw new Refusal(
          Reason.CONFLICT,
          "some extents were found but could not be linked; see that all nodes are up and have room, and try again");
    }
    links
        .catalog()
        .change(new ClusterChange.AllowDeletes(topology.cluster().epoch().incarnation()));
    links.directory().refresh();
    return new Findings.Accepted(damage.repaired.get(), damage.lostObjects(links.catalog()));
  }

  private static void requireReady(Topology topology, Duration repairAfter) {
    if (!topology.cluster().deletesHeld()) {
      throw new Refusal(
          Reason.CONFLICT, "the catalog has not been restored, so there is nothing to accept");
    }
    List<NodeId> awaited =
        topology.select(
            node ->
                !node.isUp()
                    && node.member().duty() != Duty.REPLACED
                    && node.away().compareTo(repairAfter) < 0);
    if (!awaited.isEmpty()) {
      throw new Refusal(
          Reason.CONFLICT,
          "node "
              + awaited.get(0)
              + " is down and may hold data that has moved; start it, or wait for --repair-after");
    }
  }
}
