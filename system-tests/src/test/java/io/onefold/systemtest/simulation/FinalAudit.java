package io.onefold.systemtest.simulation;

import static java.util.stream.Collectors.counting;
import static java.util.stream.Collectors.groupingBy;
import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.core.admin.JobResult;
import io.onefold.core.manifest.ExtentNodeLayout;
import io.onefold.core.manifest.ManifestEntry;
import io.onefold.core.topology.Redundancy;
import io.onefold.core.topology.Topology;
import io.onefold.systemtest.audit.NodeAudit;
import java.util.Collection;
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
    entries.forEach(entry -> requireFullRedundancy(entry.extent().layout(), topology));
    cluster.scheduler.join();
    return entries;
  }

  private static void requireFullRedundancy(ExtentNodeLayout layout, Topology topology) {
    Redundancy redundancy = topology.cluster().redundancy();
    Collection<Long> perZone =
        layout.nodes().stream().collect(groupingBy(topology::domain, counting())).values();
    if (!layout.isSealed()) {
      assertThat(perZone)
          .as("replicas in each zone")
          .hasSize(redundancy.replicas())
          .containsOnly(1L);
      return;
    }
    assertThat(redundancy.code()).contains(layout.code());
    if (redundancy.replicas() > 1) {
      assertThat(perZone)
          .as("fragments in each zone")
          .allMatch(count -> count <= layout.code().parityFragments());
    }
  }
}
