package io.onefold.systemtest.simulation;

import static java.util.Objects.requireNonNull;

import io.onefold.core.rpc.Request;
import io.onefold.node.store.RecipeBackfillStatus;
import java.time.Instant;
import java.time.InstantSource;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A simulated machine, which is also a zone: its disks, its clock, and its latest process. */
final class SimulatedHost implements InstantSource {
  /**
   * A pending fault. Each of the {@code actions} decrements the countdown. The action that takes it
   * to zero fails, or the host crashes before it.
   */
  record FaultTrigger(Set<SideEffect> actions, int countdown, boolean crashes) {
    /**
     * Runs the work with a fault at its first side effect, then at its second, and so on.
     *
     * @param work returns false if it ended before the fault fired
     * @return the first step that the work did not reach
     */
    static int atEachStep(boolean crashes, Predicate<FaultTrigger> work) {
      int step = 1;
      while (work.test(new FaultTrigger(Set.of(SideEffect.values()), step, crashes))) {
        step++;
      }
      return step;
    }
  }

  private static final long FREEZE_MILLIS = 60_000;
  private static final Instant START = Instant.parse("2030-01-01T00:00:00Z");

  final SimulatedCluster cluster;
  final int number;
  final List<SimulatedDisk> disks = new ArrayList<>();
  long skewMillis;
  long cutOffUntilMillis;

  /**
   * The process freezes before its next request of this type, for longer than its session lasts.
   */
  Class<?> freezesBefore = Void.class;

  /** Whether its packs may be damaged after they were synced. */
  boolean mayLoseData;

  private @Nullable SimulatedProcess process;
  private @Nullable FaultTrigger trigger;

  SimulatedHost(SimulatedCluster cluster, int number, int diskCount) {
    this.cluster = cluster;
    this.number = number;
    IntStream.range(0, diskCount)
        .forEach(disk -> disks.add(new SimulatedDisk(cluster.random, cluster.counts)));
  }

  /** The latest process, dead or alive. */
  SimulatedProcess process() {
    return requireNonNull(process);
  }

  void start() {
    disarmFault();
    disks.forEach(SimulatedDisk::recover);
    process = new SimulatedProcess(this);
  }

  void armFault(FaultTrigger armed) {
    trigger = armed;
  }

  /** Removes the pending fault. Returns whether there was one. */
  boolean disarmFault() {
    boolean wasArmed = trigger != null;
    trigger = null;
    return wasArmed;
  }

  boolean fails(SideEffect action) {
    FaultTrigger armed = trigger;
    if (armed == null || !armed.actions().contains(action)) {
      return false;
    } else if (armed.countdown() > 1) {
      trigger = new FaultTrigger(armed.actions(), armed.countdown() - 1, armed.crashes());
      return false;
    }
    trigger = null;
    cluster.counts.add((armed.crashes() ? "crashes before " : "failures of ") + action, 1);
    if (armed.crashes()) {
      crash();
    }
    return true;
  }

  /** Acts as an operator: frees disk space, and restarts a process that died or failed a commit. */
  void restoreService() {
    for (SimulatedDisk disk : disks) {
      disk.limit = SimulatedDisk.CAPACITY;
      disk.takenByOthers = 0;
    }
    if (process().isAlive() && disks.stream().anyMatch(disk -> !disk.inDoubtCommits.isEmpty())) {
      crash();
    }
    if (!process().isAlive()) {
      start();
    }
  }

  /** Kills the process, mostly by a power cut. */
  void crash() {
    process().kill();
    cluster.counts.add("crashes", 1);
    if (cluster.random.nextInt(4) > 0) {
      disks.forEach(SimulatedDisk::losePower);
    }
    if (!mayLoseData) {
      disks.forEach(disk -> cluster.check(disk.audit()::requireIntactBlocks));
      disks.stream()
          .filter(disk -> disk.coverage.state() == RecipeBackfillStatus.State.COMPLETE)
          .forEach(disk -> cluster.check(disk.audit()::requireRecipeRecords));
    }
  }

  /** Kills the process, loses a disk's index and rebuilds it, and starts the process again. */
  void loseIndex(SimulatedDisk disk) {
    crash();
    disk.rebuildIndex(cluster.packer, withZone(ZoneOffset.UTC));
    start();
  }

  /** Runs the nodes' work after a rebuild or an upgrade, until it is done or must wait. */
  void catchUp() {
    while (process().catchUp()) {
      cluster.counts.add("steps after rebuilds and upgrades", 1);
    }
  }

  void freezeIfDue(Request<?> request) {
    if (freezesBefore.isInstance(request)) {
      freezesBefore = Void.class;
      cluster.counts.add("freezes", 1);
      cutOffUntilMillis = cluster.scheduler.nowMillis() + FREEZE_MILLIS;
      cluster.scheduler.sleep(FREEZE_MILLIS);
    }
  }

  boolean isCutOff() {
    return cluster.scheduler.nowMillis() < cutOffUntilMillis;
  }

  @Override
  public Instant instant() {
    return START.plusMillis(cluster.scheduler.nowMillis() + skewMillis);
  }
}
