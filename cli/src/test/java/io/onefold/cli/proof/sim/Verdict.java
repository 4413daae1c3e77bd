package io.onefold.cli.proof.sim;

import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.cli.proof.check.Audit;
import io.onefold.core.admin.Findings;
import io.onefold.core.manifest.Entry;
import io.onefold.core.member.Topology;
import java.util.List;

/** Lets a calm world come to rest, and audits it. */
final class Verdict {
  private Verdict() {}

  /**
   * Leaks are looked for before the scrub, whose sweep would hide them. Gives the entries that are
   * left.
   */
  static List<Entry> requireExact(World world) {
    Duties duties = new Duties(world.hosts.get(0).process().links);
    world.fibers.sleep(Duties.GRACE.toMillis());
    world.tick();
    world.beat();
    duties.release();
    duties.sweep();
    List<Entry> entries = Audit.entries(world);
    world.disks().forEach(disk -> disk.audit().requireNoStrays(entries));

    Findings.Scrubbed scrubbed = duties.scrub();
    assertThat(scrubbed.lostObjects()).isEmpty();
    assertThat(scrubbed.repaired()).isEqualTo(scrubbed.damaged());
    assertThat(scrubbed.mendedCounts()).isZero();
    world.catalogAudit().requireExact(entries);
    duties.compact(true);
    world.disks().forEach(disk -> disk.audit().requireExact(entries));

    Topology topology = duties.links().directory().refresh();
    for (Entry entry : entries) {
      assertThat(entry.extent().nodes().stream().map(topology::domain).distinct())
          .hasSize(topology.cluster().replicas());
    }
    world.fibers.join();
    return entries;
  }
}
