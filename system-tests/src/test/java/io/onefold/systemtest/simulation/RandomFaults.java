package io.onefold.systemtest.simulation;

import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.catalog.ManifestChange;
import io.onefold.core.catalog.ObjectChange;
import io.onefold.core.node.ReferenceRequest;
import io.onefold.core.topology.NodeLifecycle;
import io.onefold.systemtest.audit.PackDamage;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.function.Consumer;

/**
 * The faults of hosts and disks. Each seed has only some kinds, so that none hides another for
 * good.
 */
final class RandomFaults {
  private static final long LARGEST_SKEW_MILLIS = Duration.ofDays(400).toMillis();

  private final SimulatedCluster world;
  private final Random random;
  private final List<Consumer<SimulatedHost>> faults =
      new ArrayList<>(List.of(SimulatedHost::crash));

  RandomFaults(SimulatedCluster world, int replicas) {
    this.world = world;
    this.random = world.random;
    List<Consumer<SimulatedHost>> kinds =
        List.of(
            host ->
                host.light(
                    new SimulatedHost.Fuse(
                        Set.of(SideEffect.MESSAGE), 1 + random.nextInt(30), true)),
            host -> host.light(onDisk(true)),
            host -> host.light(onDisk(false)),
            this::fill,
            this::cutOff,
            this::freeze,
            this::skew,
            this::drain,
            this::rot,
            this::miscountIndex,
            host -> world.miscountCatalog(),
            this::replaceDisk);
    kinds.stream().filter(kind -> random.nextInt(3) > 0).forEach(faults::add);
    // One zone may lose what it holds, if there is another.
    world.hosts.get(0).rotting = replicas > 1 && random.nextBoolean();
    world.network.storm(List.of(0.001, 0.02, 0.06).get(random.nextInt(3)));
  }

  void strike() {
    world.hosts.stream().filter(host -> random.nextBoolean()).forEach(SimulatedHost::mend);
    SimulatedHost host = world.hosts.get(random.nextInt(world.hosts.size()));
    faults.get(random.nextInt(faults.size())).accept(host);
  }

  void calm() {
    world.network.storm(0);
    for (SimulatedHost host : world.hosts) {
      host.defuse();
      host.freezesBefore = Void.class;
      host.skewMillis = 0;
      host.mend();
    }
    world.fibers.sleep(LARGEST_SKEW_MILLIS + Duration.ofHours(1).toMillis());
  }

  private SimulatedHost.Fuse onDisk(boolean crashes) {
    List<SideEffect> actions =
        List.of(
            SideEffect.CREATE,
            SideEffect.APPEND,
            SideEffect.FSYNC,
            SideEffect.COMMIT,
            SideEffect.DELETE);
    return new SimulatedHost.Fuse(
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
    world.counts.add("disks filled", 1);
  }

  private void cutOff(SimulatedHost host) {
    host.cutOffUntilMillis =
        world.fibers.nowMillis() + random.nextInt(random.nextBoolean() ? 10_000 : 70_000);
    world.counts.add("partitions", 1);
  }

  private void freeze(SimulatedHost host) {
    List<Class<?>> steps =
        List.of(
            ObjectChange.Put.class,
            ManifestChange.Swap.class,
            ReferenceRequest.Replicate.class,
            ReferenceRequest.ReleaseReferences.class);
    host.freezesBefore = steps.get(random.nextInt(steps.size()));
  }

  private void skew(SimulatedHost host) {
    host.skewMillis =
        random.nextLong(-LARGEST_SKEW_MILLIS, LARGEST_SKEW_MILLIS) >> random.nextInt(24);
    world.counts.add("clock jumps", 1);
  }

  /** Each host keeps its first node, so there are always zones enough. */
  private void drain(SimulatedHost host) {
    world.attempt(
        () -> {
          world.change(
              new ClusterChange.SetNodeLifecycle(
                  host.disks.get(1).node, NodeLifecycle.SERVING, NodeLifecycle.DRAINING));
          world.counts.add("drains", 1);
        });
  }

  private void rot(SimulatedHost any) {
    SimulatedHost host = world.hosts.get(0);
    if (host.rotting) {
      diskOf(host).damage(PackDamage.values()[random.nextInt(PackDamage.values().length)]);
    }
  }

  private void miscountIndex(SimulatedHost any) {
    SimulatedHost host = random.nextBoolean() ? world.hosts.get(0) : any;
    SimulatedDisk disk = diskOf(host);
    host.crash();
    disk.recover();
    new WrongCountInjector(random, world.counts).strikeIndex(disk.index, host.rotting);
    disk.undercounted |= host.rotting;
    world.miscounted = true;
    host.mend();
  }

  private void replaceDisk(SimulatedHost host) {
    if (host.rotting) {
      host.crash();
      host.disks.set(random.nextInt(host.disks.size()), new SimulatedDisk(random, world.counts));
      host.mend();
      world.counts.add("disks replaced", 1);
    }
  }

  private SimulatedDisk diskOf(SimulatedHost host) {
    return host.disks.get(random.nextInt(host.disks.size()));
  }
}
