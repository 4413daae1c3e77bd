package io.onefold.systemtest.soak;

import io.onefold.core.concurrent.Threads;
import io.onefold.disk.DurableFiles;
import io.onefold.node.OfflineIndexRebuild;
import io.onefold.systemtest.audit.EventCounts;
import io.onefold.systemtest.audit.PackDamage;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/**
 * Injects faults into the soak's cluster. Every round has each kind of short outage at least once.
 */
final class SoakFaults {
  /** Packs are damaged in two of the four zones, so each extent keeps one good replica of three. */
  private static final int BAD_DISKS = 2;

  /** Long enough for a session to expire, and for the fence to pass its uploads. */
  private static final Duration LONG_OUTAGE = Duration.ofSeconds(65);

  private final SoakCluster cluster;
  private final EventCounts counts;
  private final Deque<Consumer<Random>> round = new ArrayDeque<>();

  /** A rebuild refuses a pack that shrinks while it is read, so no pack is damaged meanwhile. */
  private final Object packChanges = new Object();

  private int rounds;
  private volatile boolean pastFirstRound;

  SoakFaults(SoakCluster cluster, EventCounts counts) {
    this.cluster = cluster;
    this.counts = counts;
  }

  /**
   * Causes an outage and ends it. Usually it waits for recovery; otherwise the next outage
   * overlaps.
   */
  void outage(Random random) {
    if (round.isEmpty()) {
      planRound(random);
    }
    round.remove().accept(random);
    if (round.isEmpty()) {
      pastFirstRound = true;
    }
    if (random.nextInt(4) > 0) {
      cluster.awaitReady();
      Threads.pause(Duration.ofSeconds(1));
    }
  }

  boolean isPastFirstRound() {
    return pastFirstRound;
  }

  void damage(Random random) {
    List<Path> packs = PackDamage.packsIn(cluster.data(random.nextInt(BAD_DISKS)));
    PackDamage damage =
        List.of(
                PackDamage.FLIPPED_BIT,
                PackDamage.FLIPPED_BIT,
                PackDamage.TRUNCATED,
                PackDamage.TRUNCATED,
                PackDamage.REMOVED)
            .get(random.nextInt(5));
    if (!packs.isEmpty()) {
      Path pack = packs.get(random.nextInt(packs.size()));
      synchronized (packChanges) {
        if (damage.applyTo(pack, random)) {
          logFault("pack: " + damage.name().toLowerCase(Locale.ROOT).replace('_', ' '), pack);
        }
      }
    }
  }

  private void planRound(Random random) {
    List<Consumer<Random>> outages =
        new ArrayList<>(List.of(rounds % 2 == 0 ? this::loseIndex : this::kill, this::pause));
    cluster
        .network()
        .ifPresent(
            network -> outages.add(source -> partition(network, source, shortOutage(source))));
    if (++rounds % 2 == 0) {
      outages.add(this::kill);
    }
    if (rounds % 8 == 4) {
      outages.add(source -> killAll());
    } else if (rounds % 8 == 6) {
      cluster
          .network()
          .ifPresent(network -> outages.add(source -> partition(network, source, LONG_OUTAGE)));
    }
    Collections.shuffle(outages, random);
    round.addAll(outages);
  }

  private void kill(Random random) {
    int victim = random.nextInt(SoakCluster.SIZE);
    logFault("kill -9", victim);
    cluster.kill(victim);
    cluster.launch();
  }

  /** Kills a process, and rebuilds the index of one of its nodes before it starts again. */
  private void loseIndex(Random random) {
    int victim = random.nextInt(SoakCluster.SIZE);
    List<Path> nodes = DurableFiles.list(cluster.data(victim).resolve("nodes"));
    Path node = nodes.get(random.nextInt(nodes.size()));
    logFault("kill -9 and a lost index", node);
    cluster.kill(victim);
    DurableFiles.delete(node.resolve("index"));
    synchronized (packChanges) {
      OfflineIndexRebuild.run(node, false, Clock.systemUTC(), (stage, done, total) -> {});
    }
    cluster.launch();
  }

  private void killAll() {
    logFault("kill -9 of all", "");
    IntStream.range(0, SoakCluster.SIZE).forEach(cluster::kill);
    cluster.launch();
  }

  private void pause(Random random) {
    int victim = random.nextInt(SoakCluster.SIZE);
    logFault("SIGSTOP", victim);
    cluster.signal(victim, "STOP");
    Threads.pause(shortOutage(random));
    cluster.signal(victim, "CONT");
  }

  /** Cuts one process off from one, two or all of the others, sometimes in one direction only. */
  private void partition(NetworkNamespaces network, Random random, Duration time) {
    List<Integer> order = new ArrayList<>(IntStream.range(0, SoakCluster.SIZE).boxed().toList());
    Collections.shuffle(order, random);
    int victim = order.remove(0);
    List<Integer> others =
        time.equals(LONG_OUTAGE) || random.nextBoolean()
            ? order
            : order.subList(0, 1 + random.nextInt(2));
    boolean bothWays = random.nextInt(4) > 0;
    logFault("partition", victim + (bothWays ? " <-> " : " <- ") + others + " for " + time);
    for (int other : others) {
      network.cut(other, victim);
      if (bothWays) {
        network.cut(victim, other);
      }
    }
    Threads.pause(time);
    network.reconnectAll();
  }

  /**
   * A random duration: some outages go unnoticed, some force a leader election, and some make Akka
   * remove a member.
   */
  private static Duration shortOutage(Random random) {
    return Duration.ofMillis(random.nextInt(500, random.nextInt(4) == 0 ? 18_000 : 5_000));
  }

  private void logFault(String fault, Object detail) {
    counts.add("faults", 1);
    counts.add("faults: " + fault, 1);
    System.out.println(Instant.now().truncatedTo(ChronoUnit.MILLIS) + " " + fault + " " + detail);
  }
}
