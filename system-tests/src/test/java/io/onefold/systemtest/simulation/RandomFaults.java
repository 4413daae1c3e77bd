package io.onefold.systemtest.simulation;

import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.catalog.ManifestChange;
import io.onefold.core.catalog.ObjectChange;
import io.onefold.core.node.DataRequest;
import io.onefold.core.node.ReferenceOrCopyRequest;
import io.onefold.core.topology.NodeLifecycle;
import io.onefold.node.store.RecipeBackfillStatus;
import io.onefold.systemtest.audit.PackDamage;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.function.Consumer;

/**
 * Injects random faults into hosts and disks. Each seed enables only some kinds of fault, so that
 * one kind cannot always mask another.
 */
final class RandomFaults {
  private static final long LARGEST_SKEW_MILLIS = Duration.ofDays(400).toMillis();

  private final SimulatedCluster cluster;
  private final Random random;
  private final List<Consumer<SimulatedHost>> faults =
      new ArrayList<>(List.of(SimulatedHost::crash));

  RandomFaults(SimulatedCluster cluster, int replicas) {
    this.cluster = cluster;
    this.random = cluster.random;
    List<Consumer<SimulatedHost>> kinds =
        List.of(
            host ->
                host.armFault(
                    new SimulatedHost.FaultTrigger(
                        Set.of(SideEffect.MESSAGE), 1 + random.nextInt(30), true)),
            host -> host.armFault(randomDiskFault(true)),
            host -> host.armFault(randomDiskFault(false)),
            this::fill,
            this::cutOff,
            this::freeze,
            this::skew,
            this::drain,
            this::damagePack,
            this::miscountIndex,
            this::loseIndex,
            host -> cluster.miscountCatalog(),
            this::replaceDisk);
    kinds.stream().filter(kind -> random.nextInt(3) > 0).forEach(faults::add);
    // One zone may lose data, if another zone has a replica.
    cluster.hosts.get(0).mayLoseData = replicas > 1 && random.nextBoolean();
    // Some disks start with a label of format 1, and are upgraded later.
    cluster.disks().stream()
        .filter(disk -> random.nextInt(4) == 0)
        .forEach(disk -> disk.coverage.startAtFormatOne());
    cluster.network.setFaultRate(List.of(0.001, 0.02, 0.06).get(random.nextInt(3)));
  }

  void injectOne() {
    cluster.hosts.stream()
        .filter(host -> random.nextBoolean())
        .forEach(SimulatedHost::restoreService);
    SimulatedHost host = cluster.hosts.get(random.nextInt(cluster.hosts.size()));
    faults.get(random.nextInt(faults.size())).accept(host);
  }

  void stop() {
    cluster.network.setFaultRate(0);
    for (SimulatedHost host : cluster.hosts) {
      host.disarmFault();
      host.freezesBefore = Void.class;
      host.skewMillis = 0;
      host.restoreService();
    }
    cluster.scheduler.sleep(LARGEST_SKEW_MILLIS + Duration.ofHours(1).toMillis());
  }

  private SimulatedHost.FaultTrigger randomDiskFault(boolean crashes) {
    List<SideEffect> actions =
        List.of(
            SideEffect.CREATE,
            SideEffect.APPEND,
            SideEffect.FSYNC,
            SideEffect.COMMIT,
            SideEffect.DELETE);
    return new SimulatedHost.FaultTrigger(
        Set.of(actions.get(random.nextInt(actions.size()))), 1 + random.nextInt(2), crashes);
  }

  private void fill(SimulatedHost host) {
    SimulatedDisk disk = diskOf(host);
    long room = random.nextInt(100_000);
    if (random.nextBoolean()) {
      disk.limit = disk.used() + room;
    } else {
      disk.takenByOthers = SimulatedDisk.CAPACITY - disk.used() - room;
    }
    cluster.counts.add("disks filled", 1);
  }

  private void cutOff(SimulatedHost host) {
    host.cutOffUntilMillis =
        cluster.scheduler.nowMillis() + random.nextInt(random.nextBoolean() ? 10_000 : 70_000);
    cluster.counts.add("partitions", 1);
  }

  private void freeze(SimulatedHost host) {
    List<Class<?>> steps =
        List.of(
            ObjectChange.Put.class,
            DataRequest.StoreKnown.class,
            ManifestChange.Swap.class,
            ReferenceOrCopyRequest.Replicate.class,
            ReferenceOrCopyRequest.ReleaseReferences.class);
    host.freezesBefore = steps.get(random.nextInt(steps.size()));
  }

  private void skew(SimulatedHost host) {
    host.skewMillis =
        random.nextLong(-LARGEST_SKEW_MILLIS, LARGEST_SKEW_MILLIS) >> random.nextInt(24);
    cluster.counts.add("clock jumps", 1);
  }

  /** Drains the host's second node. The first stays, so there are always enough zones. */
  private void drain(SimulatedHost host) {
    cluster.attempt(
        () -> {
          cluster.change(
              new ClusterChange.SetNodeLifecycle(
                  host.disks.get(1).node, NodeLifecycle.SERVING, NodeLifecycle.DRAINING));
          cluster.counts.add("drains", 1);
        });
  }

  private void damagePack(SimulatedHost any) {
    SimulatedHost host = cluster.hosts.get(0);
    if (host.mayLoseData) {
      diskOf(host).damage(PackDamage.values()[random.nextInt(PackDamage.values().length)]);
    }
  }

  private void miscountIndex(SimulatedHost any) {
    SimulatedHost host = random.nextBoolean() ? cluster.hosts.get(0) : any;
    SimulatedDisk disk = diskOf(host);
    host.crash();
    disk.recover();
    new WrongCountInjector(random, cluster.counts).corruptIndex(disk.index, host.mayLoseData);
    disk.undercounted |= host.mayLoseData;
    cluster.miscounted = true;
    host.restoreService();
  }

  /** A disk whose packs lack recipes is upgraded instead. */
  private void loseIndex(SimulatedHost host) {
    SimulatedDisk disk = diskOf(host);
    if (disk.coverage.state() == RecipeBackfillStatus.State.COMPLETE) {
      disk.undercounted |= host.mayLoseData;
      host.loseIndex(disk);
    } else {
      disk.coverage.raise();
    }
  }

  private void replaceDisk(SimulatedHost host) {
    if (host.mayLoseData) {
      host.crash();
      host.disks.set(random.nextInt(host.disks.size()), new SimulatedDisk(random, cluster.counts));
      host.restoreService();
      cluster.counts.add("disks replaced", 1);
    }
  }

  private SimulatedDisk diskOf(SimulatedHost host) {
    return host.disks.get(random.nextInt(host.disks.size()));
  }
}
