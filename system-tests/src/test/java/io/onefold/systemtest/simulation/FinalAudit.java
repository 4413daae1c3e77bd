package io.onefold.systemtest.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.core.admin.JobResult;
import io.onefold.core.manifest.ManifestEntry;
import io.onefold.core.topology.Topology;
import io.onefold.systemtest.audit.NodeAudit;
import java.util.List;

/** Lets a calm world come to rest, and audits it. */
final class FinalAudit {
  private FinalAudit() {}

  /**
   * Leaks are looked for before the scrub, whose sweep would hide them. Gives the entries that are
   * left.
   */
  static List<ManifestEntry> requireExact(SimulatedCluster world) {
    SimulatedCoordinator duties = new SimulatedCoordinator(world.hosts.get(0).process().links);
    world.fibers.sleep(SimulatedCoordinator.GRACE.toMillis());
    world.tick();
    world.beat();
    duties.release();
    duties.sweep();
    List<ManifestEntry> entries = NodeAudit.entries(world);
    world.disks().forEach(disk -> disk.audit().requireNoStrays(entries));

    JobResult.Scrubbed scrubbed = duties.scrub();
    assertThat(scrubbed.lostObjects()).isEmpty();
    assertThat(scrubbed.repaired()).isEqualTo(scrubbed.damaged());
    assertThat(scrubbed.mendedCounts()).isZero();
    world.catalogAudit().requireExact(entries);
    duties.compact(true);
    world.disks().forEach(disk -> disk.audit().requireExact(entries));

    Topology topology = duties.links().directory().refresh();
    for (ManifestEntry entry : entries) {
      assertThat(entry.extent().nodes().stream().map(topology::domain).distinct())
          .hasSize(topology.cluster().replicas());
    }
    world.fibers.join();
    return entries;
  }
}
