package io.onefold.cli.proof.sim;

import io.onefold.cli.proof.check.PackDamage;
import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.catalog.ManifestChange;
import io.onefold.core.catalog.ObjectChange;
import io.onefold.core.member.Duty;
import io.onefold.core.node.ReferenceRequest;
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
final class Chaos {
  private static final long LARGEST_SKEW_MILLIS = Duration.ofDays(400).toMillis();

  private final World world;
  private final Random random;
  private final List<Consumer<Host>> faults = new ArrayList<>(List.of(Host::crash));

  Chaos(World world, int replicas) {
    this.world = world;
    this.random = world.random;
    List<Consumer<Host>> kinds =
        List.of(
            host -> host.light(new Host.Fuse(Set.of(Action.MESSAGE), 1 + random.nextInt(30), true)),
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
    world.hosts.stream().filter(host -> random.nextBoolean()).forEach(Host::mend);
    Host host = world.hosts.get(random.nextInt(world.hosts.size()));
    faults.get(random.nextInt(faults.size())).accept(host);
  }

  void calm() {
    world.network.storm(0);
    for (Host host : world.hosts) {
      host.defuse();
      host.freezesBefore = Void.class;
      host.skewMillis = 0;
      host.mend();
    }
    world.fibers.sleep(LARGEST_SKEW_MILLIS + Duration.ofHours(1).toMillis());
  }

  private Host.Fuse onDisk(boolean crashes) {
    List<Action> actions =
        List.of(Action.CREATE, Action.APPEND, Action.FSYNC, Action.COMMIT, Action.DELETE);
    return new Host.Fuse(
        Set.of(actions.get(random.nextInt(actions.size()))), 1 + random.nextInt(2), crashes);
  }

  private void fill(Host host) {
    Disk disk = diskOf(host);
    long room = random.nextInt(100_000);
    if (random.nextBoolean()) {
      disk.limit = disk.used() + room;
    } else {
      disk.takenByOthers = Disk.CAPACITY - disk.used() - room;
    }
    world.counts.add("disks filled", 1);
  }

  private void cutOff(Host host) {
    host.cutOffUntilMillis =
        world.fibers.nowMillis() + random.nextInt(random.nextBoolean() ? 10_000 : 70_000);
    world.counts.add("partitions", 1);
  }

  private void freeze(Host host) {
    List<Class<?>> steps =
        List.of(
            ObjectChange.Put.class,
            ManifestChange.Swap.class,
            ReferenceRequest.Adopt.class,
            ReferenceRequest.LetGo.class);
    host.freezesBefore = steps.get(random.nextInt(steps.size()));
  }

  private void skew(Host host) {
    host.skewMillis =
        random.nextLong(-LARGEST_SKEW_MILLIS, LARGEST_SKEW_MILLIS) >> random.nextInt(24);
    world.counts.add("clock jumps", 1);
  }

  /** Each host keeps its first node, so there are always zones enough. */
  private void drain(Host host) {
    world.attempt(
        () -> {
          world.change(
              new ClusterChange.Assign(host.disks.get(1).node, Duty.SERVING, Duty.DRAINING));
          world.counts.add("drains", 1);
        });
  }

  private void rot(Host any) {
    Host host = world.hosts.get(0);
    if (host.rotting) {
      diskOf(host).damage(PackDamage.values()[random.nextInt(PackDamage.values().length)]);
    }
  }

  private void miscountIndex(Host any) {
    Host host = random.nextBoolean() ? world.hosts.get(0) : any;
    Disk disk = diskOf(host);
    host.crash();
    disk.recover();
    new Miscounts(random, world.counts).strikeIndex(disk.index, host.rotting);
    disk.undercounted |= host.rotting;
    world.miscounted = true;
    host.mend();
  }

  private void replaceDisk(Host host) {
    if (host.rotting) {
      host.crash();
      host.disks.set(random.nextInt(host.disks.size()), new Disk(random, world.counts));
      host.mend();
      world.counts.add("disks replaced", 1);
    }
  }

  private Disk diskOf(Host host) {
    return host.disks.get(random.nextInt(host.disks.size()));
  }
}
