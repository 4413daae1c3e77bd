package io.onefold.systemtest.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.core.admin.JobResult;
import io.onefold.core.manifest.ManifestEntry;
import io.onefold.core.topology.Topology;
import io.onefold.systemtest.audit.NodeAudit;
import java.util.List;

/** Finishes the background work of a cluster whose faults have stopped, and audits it. */
final class FinalAudit {
  private FinalAudit() {}

  /**
   * Checks for leaked references before the scrub, whose stray collection would hide them. Returns
   * the manifest entries that remain.
   */
  static List<ManifestEntry> requireExact(SimulatedCluster cluster) {
    SimulatedCoordinator coordinator =
        new SimulatedCoordinator(cluster.hosts.get(0).process().context);
    cluster.scheduler.sleep(SimulatedCoordinator.GRACE.toMillis());
    cluster.advanceEpoch();
    cluster.heartbeat();
    coordinator.release();
    coordinator.collectStrays();
    List<ManifestEntry> entries = NodeAudit.entries(cluster);
    cluster.disks().forEach(disk -> disk.audit().requireNoStrays(entries));

    JobResult.Scrubbed scrubbed = coordinator.scrub();
    assertThat(scrubbed.lostObjects()).isEmpty();
    assertThat(scrubbed.failedNodes())
        .noneMatch(failure -> coordinator.context().directory().topology().isUp(failure.node()));
    assertThat(scrubbed.repaired()).isEqualTo(scrubbed.damaged());
    assertThat(scrubbed.repairedCounts()).isZero();
    cluster.catalogAudit().requireExact(entries);
    coordinator.compact(true);
    cluster.disks().forEach(disk -> disk.audit().requireExact(entries));
    cluster.disks().forEach(disk -> disk.audit().requireRecipeRecords());

    Topology topology = coordinator.context().directory().refresh();
    for (ManifestEntry entry : entries) {
      assertThat(entry.extent().nodes().stream().map(topology::domain).distinct())
          .hasSize(topology.cluster().replicas());
    }
    cluster.scheduler.join();
    return entries;
  }
}
