package io.onefold.systemtest.simulation;

import static java.util.Objects.requireNonNull;

import io.onefold.core.rpc.Request;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A machine, which is also a zone: its disks, its clock, and the latest run of its process. */
final class SimulatedHost implements InstantSource {
  /**
   * Burns down by one with each of these actions. The last one fails, or the host crashes before
   * it.
   */
  record Fuse(Set<SideEffect> actions, int length, boolean crashes) {}

  private static final long FREEZE_MILLIS = 60_000;
  private static final Instant START = Instant.parse("2030-01-01T00:00:00Z");

  final SimulatedCluster world;
  final int number;
  final List<SimulatedDisk> disks = new ArrayList<>();
  long skewMillis;
  long cutOffUntilMillis;

  /** The process freezes before its next such request, for longer than its session lasts. */
  Class<?> freezesBefore = Void.class;

  /** Whether its packs may be damaged after they were synced. */
  boolean rotting;

  private @Nullable SimulatedProcess process;
  private @Nullable Fuse fuse;

  SimulatedHost(SimulatedCluster world, int number, int diskCount) {
    this.world = world;
    this.number = number;
    IntStream.range(0, diskCount)
        .forEach(disk -> disks.add(new SimulatedDisk(world.random, world.counts)));
  }

  /** The latest process, dead or alive. */
  SimulatedProcess process() {
    return requireNonNull(process);
  }

  void start() {
    defuse();
    disks.forEach(SimulatedDisk::recover);
    process = new SimulatedProcess(this);
  }

  void light(Fuse lit) {
    fuse = lit;
  }

  /** Answers whether a fuse was still burning. */
  boolean defuse() {
    boolean burning = fuse != null;
    fuse = null;
    return burning;
  }

  boolean fails(SideEffect action) {
    Fuse lit = fuse;
    if (lit == null || !lit.actions().contains(action)) {
      return false;
    } else if (lit.length() > 1) {
      fuse = new Fuse(lit.actions(), lit.length() - 1, lit.crashes());
      return false;
    }
    fuse = null;
    world.counts.add((lit.crashes() ? "crashes before " : "failures of ") + action, 1);
    if (lit.crashes()) {
      crash();
    }
    return true;
  }

  /** What an operator would do: make room, and restart a process that is dead or has given up. */
  void mend() {
    for (SimulatedDisk disk : disks) {
      disk.limit = SimulatedDisk.CAPACITY;
      disk.takenByOthers = 0;
    }
    if (process().isAlive() && disks.stream().anyMatch(disk -> !disk.undecided.isEmpty())) {
      crash();
    }
    if (!process().isAlive()) {
      start();
    }
  }

  /** Kills the process, mostly by a power cut. */
  void crash() {
    process().kill();
    world.counts.add("crashes", 1);
    if (world.random.nextInt(4) > 0) {
      disks.forEach(SimulatedDisk::losePower);
    }
    if (!rotting) {
      disks.forEach(disk -> world.check(disk.audit()::requireSoundBlocks));
    }
  }

  void freezeIfDue(Request<?> request) {
    if (freezesBefore.isInstance(request)) {
      freezesBefore = Void.class;
      world.counts.add("freezes", 1);
      cutOffUntilMillis = world.fibers.nowMillis() + FREEZE_MILLIS;
      world.fibers.sleep(FREEZE_MILLIS);
    }
  }

  boolean isCutOff() {
    return world.fibers.nowMillis() < cutOffUntilMillis;
  }

  @Override
  public Instant instant() {
    return START.plusMillis(world.fibers.nowMillis() + skewMillis);
  }
}
