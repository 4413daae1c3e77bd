package io.onefold.cli.proof.sim;

import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.cli.proof.check.ContentPool;
import io.onefold.cli.proof.check.Counts;
import io.onefold.cli.proof.check.History;
import io.onefold.core.admin.Findings;
import io.onefold.core.admin.Hint;
import io.onefold.core.block.Chunking;
import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.catalog.ManifestChange;
import io.onefold.core.namespace.Span;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Collections;
import java.util.Random;

/** One seed: clients, two coordinators and faults all at once; then calm, and the verdict. */
final class Simulation {
  private static final long STORM_MILLIS = 150_000;
  private static final int CLIENTS = 3;
  private static final int KEYS = 10;
  private static final int LARGEST_BYTES = 500_000;

  private final World world;
  private final Random random;
  private final Counts counts;
  private final ContentPool pool;
  private final History history = new History();

  private Simulation(World world) {
    this.world = world;
    this.random = world.random;
    this.counts = world.counts;
    this.pool = new ContentPool(random.nextLong(), LARGEST_BYTES);
  }

  /** Throws if a rule is broken. Returns a hash of all that happened. */
  static long run(long seed, Counts counts, Path scratch) {
    int replicas = 1 + Math.floorMod(seed, 3);
    try (World world =
        new World(seed, replicas, Collections.nCopies(replicas + 1, 2), counts, scratch)) {
      Simulation simulation = new Simulation(world);
      Chaos chaos = new Chaos(world, replicas);
      simulation.storm(chaos);
      chaos.calm();
      simulation.judge();
      return world.network.trace();
    }
  }

  private void storm(Chaos chaos) {

    for (int client = 0; client < CLIENTS; client++) {
      repeat(3_000, () -> act(new Client(anyProcess())));
    }
    repeat(4_000, () -> coordinate(new Duties(anyProcess().links)));
    repeat(4_000, () -> coordinate(new Duties(anyProcess().links)));
    repeat(12_000, () -> anyProcess().links.catalog().change(new ClusterChange.Advance(true)));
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

  private void act(Client client) {
    String key = "key-" + random.nextInt(KEYS);
    long write = history.now();
    switch (random.nextInt(10)) {
      case 0 -> put(client, "kept-" + write, write);
      case 1, 2, 3 -> put(client, key, write);
      case 4 ->
          client
              .find("key-" + random.nextInt(KEYS), new Span.Whole())
              .ifPresent(
                  source -> history.write(key, write, () -> client.copy(source, key, write)));
      case 5 -> history.write(key, History.ABSENT, () -> client.delete(key));
      case 6 -> read(client, key, new Span.Suffix(1 + random.nextInt(LARGEST_BYTES / 4)));
      default -> read(client, key, new Span.Whole());
    }
  }

  private void put(Client client, String key, long write) {
    Chunking chunking =
        random.nextBoolean()
            ? Chunking.CDC
            : Chunking.values()[random.nextInt(Chunking.values().length)];
    history.write(key, write, () -> client.put(key, write, pool.get(write), chunking));
    counts.add("acknowledged puts", 1);
  }

  private void read(Client client, String key, Span span) {
    history.read(
        key,
        () ->
            client
                .find(key, span)
                .map(
                    reading -> {
                      byte[] whole = pool.get(Client.contentOf(reading));
                      int from =
                          span instanceof Span.Suffix suffix
                              ? (int) Math.max(0, whole.length - suffix.length())
                              : 0;
                      byte[] read =
                          reading.slice().isPresent() ? client.read(reading) : new byte[0];
                      if (!Arrays.equals(read, Arrays.copyOfRange(whole, from, whole.length))) {
                        throw new AssertionError(key + " has wrong bytes");
                      }
                      counts.add("reads compared", 1);
                      return Client.writeOf(reading);
                    })
                .orElse(History.ABSENT));
  }

  private void coordinate(Duties duties) {
    switch (random.nextInt(10)) {
      case 0, 1, 2 ->
          counts.add(
              "extents that runs moved",
              duties.run(Hint.values()[random.nextInt(Hint.values().length)]));
      case 3, 4 -> counts.add("references released", duties.release());
      case 5, 6 -> counts.add("strays swept", duties.sweep());
      case 7 -> duties.compact(random.nextBoolean());
      case 8 -> duties.evacuate();
      default -> scrub(duties);
    }
  }

  private Findings.Scrubbed scrub(Duties duties) {
    Findings.Scrubbed scrubbed = duties.scrub();
    counts.add("blocks that scrubs mended", scrubbed.repaired());
    counts.add("counts that scrubs mended", scrubbed.mendedCounts());
    assertThat(scrubbed.mendedCounts() == 0 || world.miscounted)
        .as("only wrong counts are mended")
        .isTrue();
    return scrubbed;
  }

  /** A recount that the storm broke off may be older than the last fault, so it is ended first. */
  private void mendCounts(Duties duties) {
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
    Life process = world.hosts.get(0).process();
    Client client = new Client(process);
    Duties duties = new Duties(process.links);
    history.keys().forEach(key -> read(client, key, new Span.Whole()));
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
    Verdict.requireExact(world);
    history.keys().forEach(client::delete);
    assertThat(Verdict.requireExact(world)).isEmpty();
  }

  private Life anyProcess() {
    Life first = world.hosts.get(random.nextInt(world.hosts.size())).process();
    return first.isReachable()
        ? first
        : world.hosts.get(random.nextInt(world.hosts.size())).process();
  }
}
