package io.onefold.systemtest.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.core.admin.DedupHint;
import io.onefold.core.admin.JobResult;
import io.onefold.core.block.Chunking;
import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.catalog.ManifestChange;
import io.onefold.core.namespace.RequestedRange;
import io.onefold.systemtest.audit.ContentPool;
import io.onefold.systemtest.audit.EventCounts;
import io.onefold.systemtest.audit.OperationHistory;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Collections;
import java.util.Random;

/** One seed: clients, two coordinators and faults all at once; then calm, and the verdict. */
final class SeededSimulation {
  private static final long STORM_MILLIS = 150_000;
  private static final int CLIENTS = 3;
  private static final int KEYS = 10;
  private static final int LARGEST_BYTES = 500_000;

  private final SimulatedCluster world;
  private final Random random;
  private final EventCounts counts;
  private final ContentPool pool;
  private final OperationHistory history = new OperationHistory();

  private SeededSimulation(SimulatedCluster world) {
    this.world = world;
    this.random = world.random;
    this.counts = world.counts;
    this.pool = new ContentPool(random.nextLong(), LARGEST_BYTES);
  }

  /** Throws if a rule is broken. Returns a hash of all that happened. */
  static long run(long seed, EventCounts counts, Path scratch) {
    int replicas = 1 + Math.floorMod(seed, 3);
    try (SimulatedCluster world =
        new SimulatedCluster(
            seed, replicas, Collections.nCopies(replicas + 1, 2), counts, scratch)) {
      SeededSimulation simulation = new SeededSimulation(world);
      RandomFaults chaos = new RandomFaults(world, replicas);
      simulation.storm(chaos);
      chaos.calm();
      simulation.judge();
      return world.network.trace();
    }
  }

  private void storm(RandomFaults chaos) {

    for (int client = 0; client < CLIENTS; client++) {
      repeat(3_000, () -> act(new SimulatedClient(anyProcess())));
    }
    repeat(4_000, () -> coordinate(new SimulatedCoordinator(anyProcess().links)));
    repeat(4_000, () -> coordinate(new SimulatedCoordinator(anyProcess().links)));
    repeat(12_000, () -> anyProcess().links.catalog().change(new ClusterChange.AdvanceEpoch(true)));
    world.hosts.forEach(host -> repeat(4_000, () -> host.process().beat()));
    repeat(12_000, chaos::strike);
    world.fibers.join();
  }

  private void repeat(int longestRestMillis, Runnable work) {
    world.fibers.start(
        () -> {
          while (world.fibers.nowMillis() < STORM_MILLIS && !world.fibers.hasFailed()) {
            world.fibers.sleep(random.nextInt(longestRestMillis));
            world.attempt(work);
          }
        });
  }

  private void act(SimulatedClient client) {
    String key = "key-" + random.nextInt(KEYS);
    long write = history.now();
    switch (random.nextInt(10)) {
      case 0 -> put(client, "kept-" + write, write);
      case 1, 2, 3 -> put(client, key, write);
      case 4 ->
          client
              .find("key-" + random.nextInt(KEYS), new RequestedRange.Whole())
              .ifPresent(
                  source -> history.write(key, write, () -> client.copy(source, key, write)));
      case 5 -> history.write(key, OperationHistory.ABSENT, () -> client.delete(key));
      case 6 -> read(client, key, new RequestedRange.Suffix(1 + random.nextInt(LARGEST_BYTES / 4)));
      default -> read(client, key, new RequestedRange.Whole());
    }
  }

  private void put(SimulatedClient client, String key, long write) {
    Chunking chunking =
        random.nextBoolean()
            ? Chunking.CDC
            : Chunking.values()[random.nextInt(Chunking.values().length)];
    history.write(key, write, () -> client.put(key, write, pool.get(write), chunking));
    counts.add("acknowledged puts", 1);
  }

  private void read(SimulatedClient client, String key, RequestedRange span) {
    history.read(
        key,
        () ->
            client
                .find(key, span)
                .map(
                    plan -> {
                      byte[] whole = pool.get(SimulatedClient.contentOf(plan));
                      int from =
                          span instanceof RequestedRange.Suffix suffix
                              ? (int) Math.max(0, whole.length - suffix.length())
                              : 0;
                      byte[] read = plan.slice().isPresent() ? client.read(plan) : new byte[0];
                      if (!Arrays.equals(read, Arrays.copyOfRange(whole, from, whole.length))) {
                        throw new AssertionError(key + " has wrong bytes");
                      }
                      counts.add("reads compared", 1);
                      return SimulatedClient.writeOf(plan);
                    })
                .orElse(OperationHistory.ABSENT));
  }

  private void coordinate(SimulatedCoordinator duties) {
    switch (random.nextInt(10)) {
      case 0, 1, 2 ->
          counts.add(
              "extents that runs moved",
              duties.run(DedupHint.values()[random.nextInt(DedupHint.values().length)]));
      case 3, 4 -> counts.add("references released", duties.release());
      case 5, 6 -> counts.add("strays swept", duties.sweep());
      case 7 -> duties.compact(random.nextBoolean());
      case 8 -> duties.evacuate();
      default -> scrub(duties);
    }
  }

  private JobResult.Scrubbed scrub(SimulatedCoordinator duties) {
    JobResult.Scrubbed scrubbed = duties.scrub();
    counts.add("blocks that scrubs mended", scrubbed.repaired());
    counts.add("counts that scrubs mended", scrubbed.mendedCounts());
    assertThat(scrubbed.mendedCounts() == 0 || world.miscounted)
        .as("only wrong counts are mended")
        .isTrue();
    return scrubbed;
  }

  /** A recount that the storm broke off may be older than the last fault, so it is ended first. */
  private void mendCounts(SimulatedCoordinator duties) {
    if (world.miscounted) {
      while (!world.change(new ManifestChange.Recount()).last()) {
        counts.add("steps of recounts after the storm", 1);
      }
      assertThat(scrub(duties).lostObjects()).isEmpty();
      world.miscounted = false;
      world.disks().forEach(disk -> disk.undercounted = false);
    }
  }

  private void judge() {
    world.beat();
    SimulatedProcess process = world.hosts.get(0).process();
    SimulatedClient client = new SimulatedClient(process);
    SimulatedCoordinator duties = new SimulatedCoordinator(process.links);
    history.keys().forEach(key -> read(client, key, new RequestedRange.Whole()));
    history.requireLinearizable();
    world.tick();
    mendCounts(duties);
    duties.evacuate();
    duties.evacuate();
    assertThat(
            process.links.countOn(
                process.links.directory().refresh().select(node -> !node.takesWrites())))
        .as("extents left on nodes that are draining or gone")
        .isZero();
    FinalAudit.requireExact(world);
    history.keys().forEach(client::delete);
    assertThat(FinalAudit.requireExact(world)).isEmpty();
  }

  private SimulatedProcess anyProcess() {
    SimulatedProcess first = world.hosts.get(random.nextInt(world.hosts.size())).process();
    return first.isReachable()
        ? first
        : world.hosts.get(random.nextInt(world.hosts.size())).process();
  }
}
