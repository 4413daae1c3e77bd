package io.onefold.systemtest.simulation;

import static java.util.stream.Collectors.toSet;
import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.core.admin.DedupHintKind;
import io.onefold.core.admin.JobResult;
import io.onefold.core.block.Chunking;
import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.catalog.ManifestChange;
import io.onefold.core.catalog.ManifestChange.RecountStep;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.namespace.ObjectName;
import io.onefold.core.namespace.ReadPlan;
import io.onefold.core.namespace.RequestedRange;
import io.onefold.core.namespace.WriteEncodingOptions;
import io.onefold.core.topology.ErasureCode;
import io.onefold.systemtest.audit.ContentPool;
import io.onefold.systemtest.audit.EventCounts;
import io.onefold.systemtest.audit.OperationHistory;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.Set;

/**
 * Simulates one seed: runs clients and two coordinators under random faults, stops the faults, and
 * then verifies the history and the stored data.
 */
final class SeededSimulation {
  /** An acknowledged put, whose extents that client's gateway remembers until it crashes. */
  private record InlinePut(SimulatedClient client, long content, WriteEncodingOptions storage) {}

  private static final long FAULT_PHASE_MILLIS = 150_000;
  private static final int CLIENTS = 3;
  private static final int KEYS = 10;
  private static final int LARGEST_BYTES = 500_000;
  private static final int REPEATED_PUTS = 8;

  private final SimulatedCluster cluster;
  private final Random random;
  private final EventCounts counts;
  private final ContentPool pool;
  private final SimulatedLifecycle lifecycle;
  private final OperationHistory history = new OperationHistory();
  private final List<InlinePut> inlinePuts = new ArrayList<>();

  private SeededSimulation(SimulatedCluster cluster) {
    this.cluster = cluster;
    this.random = cluster.random;
    this.counts = cluster.counts;
    this.pool = new ContentPool(random.nextLong(), LARGEST_BYTES);
    this.lifecycle = new SimulatedLifecycle(cluster, pool);
  }

  /** Throws if an invariant is violated. Returns a hash of the requests sent and their times. */
  static long run(long seed, EventCounts counts, Path scratch) {
    int replicas = 1 + Math.floorMod(seed, 3);
    boolean reshapes = Math.floorMod(seed / 3, 3) > 0;
    try (SimulatedCluster cluster =
        new SimulatedCluster(
            seed, replicas, Collections.nCopies(replicas + 1, reshapes ? 3 : 2), counts, scratch)) {
      SeededSimulation simulation = new SeededSimulation(cluster);
      if (reshapes) {
        simulation.startReshaping(replicas);
      }
      RandomFaults faults = new RandomFaults(cluster, replicas);
      simulation.runWithFaults(faults);
      faults.stop();
      simulation.verify();
      return cluster.network.trace();
    }
  }

  /** Seals data all the time, and now and then changes the replicas and the code. */
  private void startReshaping(int replicas) {
    SimulatedCoordinator first = new SimulatedCoordinator(cluster.hosts.get(0).process().context);
    first.setRedundancy(
        replicas, Optional.of(new ErasureCode(2, replicas == 1 ? 2 : 1 + random.nextInt(2))));
    first.repair();
    repeat(
        3_000,
        () ->
            counts.add(
                "extents sealed", new SimulatedCoordinator(anyProcess().context).seal().sealed()));
    repeat(
        6_000,
        () -> {
          List<String> keys = history.keys();
          if (!keys.isEmpty()) {
            new DegradedReads(cluster, pool)
                .read(new SimulatedClient(anyProcess()), keys.get(random.nextInt(keys.size())));
          }
        });
    repeat(
        70_000,
        () -> {
          // A zone may lose its data only if the cluster began with several replicas, so it keeps
          // several.
          int newReplicas = random.nextInt(Math.min(replicas, 2), cluster.hosts.size() + 1);
          // Two nodes of each host are never drained.
          ErasureCode code =
              new ErasureCode(
                  random.nextInt(2, 2 * cluster.hosts.size() - 1), 1 + random.nextInt(2));
          new SimulatedCoordinator(anyProcess().context)
              .setRedundancy(
                  newReplicas, random.nextInt(4) == 0 ? Optional.empty() : Optional.of(code));
          counts.add("changes of redundancy", 1);
        });
  }

  private void runWithFaults(RandomFaults faults) {

    for (int client = 0; client < CLIENTS; client++) {
      repeat(3_000, () -> randomRequest(new SimulatedClient(anyProcess())));
    }
    repeat(4_000, () -> randomCoordinatorTask(new SimulatedCoordinator(anyProcess().context)));
    repeat(4_000, () -> randomCoordinatorTask(new SimulatedCoordinator(anyProcess().context)));
    repeat(
        12_000, () -> anyProcess().context.catalog().change(new ClusterChange.AdvanceEpoch(true)));
    cluster.hosts.forEach(host -> repeat(4_000, () -> host.process().heartbeat()));
    cluster.hosts.forEach(host -> repeat(3_000, () -> host.process().catchUp()));
    repeat(10_000, () -> lifecycle.randomStep(anyProcess()));
    repeat(
        6_000,
        () ->
            counts.add(
                "entries that resemblance changed",
                new SimulatedCoordinator(anyProcess().context).run(DedupHintKind.RESEMBLANCE)));
    repeat(8_000, this::repeatAnInlinePut);
    repeat(
        30_000,
        () ->
            new SimulatedCoordinator(anyProcess().context)
                .runSplit(
                    DedupHintKind.values()[random.nextInt(DedupHintKind.values().length)],
                    new SimulatedRangeRunner(cluster, this::anyProcess)));
    repeat(12_000, faults::injectOne);
    cluster.scheduler.join();
  }

  private void repeat(int maxIntervalMillis, Runnable work) {
    cluster.scheduler.start(
        () -> {
          while (cluster.scheduler.nowMillis() < FAULT_PHASE_MILLIS
              && !cluster.scheduler.hasFailed()) {
            cluster.scheduler.sleep(random.nextInt(maxIntervalMillis));
            cluster.attempt(work);
          }
        });
  }

  private void randomRequest(SimulatedClient client) {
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
    WriteEncodingOptions storage =
        switch (random.nextInt(10)) {
          case 0 -> SimulatedClient.underCustomerKey();
          case 1, 2, 3 -> SimulatedClient.plain(chunking).encrypted();
          default -> SimulatedClient.plain(chunking);
        };
    boolean inline = random.nextBoolean();
    SimulatedClient writer = inline ? client.writingInline() : client;
    history.write(key, write, () -> writer.put(key, write, pool.get(write), storage));
    if (inline) {
      inlinePuts.add(new InlinePut(writer, write, storage));
    }
    counts.add("acknowledged puts that were encrypted", storage.scope().isEncrypted() ? 1 : 0);
    counts.add("acknowledged puts", 1);
  }

  /** Writes one of the latest contents again, which may since have been moved, damaged or freed. */
  private void repeatAnInlinePut() {
    if (inlinePuts.isEmpty()) {
      return;
    }
    InlinePut earlier =
        inlinePuts.get(
            random.nextInt(Math.max(0, inlinePuts.size() - REPEATED_PUTS), inlinePuts.size()));
    String key = "key-" + random.nextInt(KEYS);
    long write = history.now();
    history.write(
        key,
        write,
        () ->
            earlier
                .client()
                .put(
                    new ObjectName(SimulatedClient.BUCKET, key),
                    earlier.content(),
                    pool.get(earlier.content()),
                    earlier.storage(),
                    SimulatedClient.label(write)));
  }

  private void read(SimulatedClient client, String key, RequestedRange range) {
    history.read(
        key,
        () ->
            client
                .find(key, range)
                .map(
                    plan -> {
                      byte[] whole = pool.get(SimulatedClient.contentOf(plan));
                      int from =
                          range instanceof RequestedRange.Suffix suffix
                              ? (int) Math.max(0, whole.length - suffix.length())
                              : 0;
                      byte[] read = plan.slice().isPresent() ? client.read(plan) : new byte[0];
                      if (!Arrays.equals(read, Arrays.copyOfRange(whole, from, whole.length))) {
                        throw new AssertionError(key + " has wrong bytes");
                      }
                      counts.add("reads compared", 1);
                      countLayouts(plan);
                      return SimulatedClient.writeOf(plan);
                    })
                .orElse(OperationHistory.ABSENT));
  }

  private void countLayouts(ReadPlan plan) {
    Set<NodeId> up =
        cluster.hosts.stream()
            .filter(host -> host.process().isReachable())
            .flatMap(host -> host.disks.stream())
            .map(disk -> disk.node)
            .collect(toSet());
    counts.add(
        "patches read",
        plan.slice().stream()
            .flatMap(slice -> slice.firstExtents().stream())
            .filter(extent -> extent.patch().isPresent())
            .count());
    plan.slice().stream()
        .flatMap(slice -> slice.firstExtents().stream())
        .filter(extent -> extent.stripe().isPresent())
        .forEach(
            extent ->
                counts.add(
                    up.containsAll(extent.nodes())
                        ? "sealed extents read"
                        : "sealed extents read with a node down",
                    1));
  }

  private void randomCoordinatorTask(SimulatedCoordinator coordinator) {
    switch (random.nextInt(11)) {
      case 0, 1, 2 ->
          counts.add(
              "extents that runs moved",
              coordinator.run(
                  DedupHintKind.values()[random.nextInt(DedupHintKind.values().length)]));
      case 3, 4 -> counts.add("references released", coordinator.release());
      case 5, 6 -> counts.add("strays collected", coordinator.collectStrays());
      case 7 -> coordinator.compact(random.nextBoolean());
      case 8 -> counts.add("extents that repair moved", coordinator.repair());
      case 9 -> counts.add("extents that rebalances moved", coordinator.rebalance());
      default -> scrub(coordinator);
    }
  }

  private JobResult.Scrubbed scrub(SimulatedCoordinator coordinator) {
    JobResult.Scrubbed scrubbed = coordinator.scrub();
    counts.add("blocks that scrubs repaired", scrubbed.repaired());
    counts.add("counts that scrubs corrected", scrubbed.repairedCounts());
    assertThat(scrubbed.repairedCounts() == 0 || cluster.miscounted)
        .as("only wrong counts are corrected")
        .isTrue();
    return scrubbed;
  }

  /**
   * Finishes any recount that a fault interrupted, as it may predate the last fault; then scrubs.
   */
  private void correctCounts(SimulatedCoordinator coordinator) {
    if (cluster.miscounted || cluster.disks().stream().anyMatch(disk -> disk.undercounted)) {
      while (!cluster.change(new ManifestChange.Recount(RecountStep.CONTINUE)).last()) {
        counts.add("steps of recounts after the faults", 1);
      }
      assertThat(scrub(coordinator).lostObjects()).isEmpty();
      cluster.miscounted = false;
      cluster.disks().forEach(disk -> disk.undercounted = false);
    }
  }

  private void verify() {
    cluster.heartbeat();
    SimulatedProcess process = cluster.hosts.get(0).process();
    SimulatedClient client = new SimulatedClient(process);
    SimulatedCoordinator coordinator = new SimulatedCoordinator(process.context);
    history.keys().forEach(key -> read(client, key, new RequestedRange.Whole()));
    history.requireLinearizable();
    cluster.catchUp();
    correctCounts(coordinator);
    coordinator.repair();
    coordinator.repair();
    if (process.context.directory().topology().cluster().redundancy().code().isPresent()) {
      assertThat(coordinator.seal().left()).as("extents that could not be sealed").isZero();
    }
    history.keys().forEach(key -> read(client, key, new RequestedRange.Whole()));
    history.requireLinearizable();
    assertThat(
            process.context.countOn(
                process.context.directory().refresh().select(node -> !node.takesWrites())))
        .as("extents left on nodes that are draining or gone")
        .isZero();
    lifecycle.verify(process);
    FinalAudit.requireExact(cluster);
    history.keys().forEach(key -> new DegradedReads(cluster, pool).read(client, key));
    history.keys().forEach(client::delete);
    assertThat(FinalAudit.requireExact(cluster)).isEmpty();
  }

  private SimulatedProcess anyProcess() {
    SimulatedProcess first = cluster.hosts.get(random.nextInt(cluster.hosts.size())).process();
    return first.isReachable()
        ? first
        : cluster.hosts.get(random.nextInt(cluster.hosts.size())).process();
  }
}
