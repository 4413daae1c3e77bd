package io.onefold.systemtest.soak;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import io.onefold.core.admin.JobResult;
import io.onefold.core.concurrent.MainProgram;
import io.onefold.core.concurrent.Threads;
import io.onefold.core.manifest.ManifestEntry;
import io.onefold.systemtest.audit.CatalogTestClient;
import io.onefold.systemtest.audit.ContentPool;
import io.onefold.systemtest.audit.EventCounts;
import io.onefold.systemtest.audit.NodeAudit;
import io.onefold.systemtest.audit.OperationHistory;
import io.onefold.systemtest.harness.HttpTestClient;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * The soak's main program, in a JVM that can reach the cluster: runs clients under faults, then
 * verifies the history and the disks.
 */
final class SoakRun {
  private static final int CLIENTS = 4;
  private static final int LARGEST_BYTES = 1_200_000;

  private final SoakCluster cluster;
  private final Random seeds;
  private final EventCounts counts = new EventCounts();
  private final OperationHistory history = new OperationHistory();
  private final AtomicReference<Throwable> failure = new AtomicReference<>();

  private SoakRun(SoakCluster cluster, long seed) {
    this.cluster = cluster;
    this.seeds = new Random(seed);
  }

  /** Takes the folder, the seconds, the seed, and the name of the namespaces if there are any. */
  public static void main(String[] arguments) {
    MainProgram.runAndExit(() -> soak(arguments));
  }

  private static int soak(String[] arguments) throws IOException, InterruptedException {
    Path folder = Path.of(arguments[0]);
    try (SoakCluster cluster =
        new SoakCluster(
            folder, Stream.of(arguments).skip(3).findFirst().map(NetworkNamespaces::new))) {
      SoakRun soak = new SoakRun(cluster, Long.parseLong(arguments[2]));
      try {
        soak.run(Duration.ofSeconds(Long.parseLong(arguments[1])));
      } finally {
        soak.history.save(folder.resolve("history.csv"));
        System.out.println(soak.counts + "\n" + soak.history);
      }
    }
    System.out.println("No lost write, no wrong byte, no leaked space.");
    return 0;
  }

  private void run(Duration length) throws InterruptedException {
    cluster.launch();
    cluster.awaitReady();
    // Packs are damaged in two zones, so a write needs a third, and a code four fragments of
    // parity.
    cluster.admin(0).send("PUT", "/redundancy", "{\"minZones\": 3, \"code\": \"2+4\"}");
    try (SoakClients clients =
        new SoakClients(
            cluster, history, new ContentPool(seeds.nextLong(), LARGEST_BYTES), counts)) {
      runWithFaults(clients, System.nanoTime() + length.toNanos());
      cluster.awaitReady();
      clients.readAll();
      history.requireLinearizable();
      await()
          .atMost(Duration.ofMinutes(5))
          .untilAsserted(
              () ->
                  assertThat(cluster.admin(0).stats().warnings())
                      .noneMatch(warning -> warning.contains("deletes nothing")));
      await().atMost(Duration.ofMinutes(5)).untilAsserted(() -> cluster.admin(0).run());
      JobResult.Scrubbed scrubbed = cluster.admin(0).scrub();
      counts.add("blocks that scrubs repaired", scrubbed.repaired());
      assertThat(scrubbed.lostObjects()).isEmpty();
      assertThat(cluster.admin(0).scrub().damaged()).isZero();
      assertThat(audit()).isNotEmpty();

      cluster.launch();
      cluster.awaitReady();
      clients.readAll();
      history.requireLinearizable();
      clients.deleteAll();
      assertThat(audit()).isEmpty();
    }
  }

  private void runWithFaults(SoakClients clients, long endNanos) throws InterruptedException {
    SoakFaults faults = new SoakFaults(cluster, counts);
    BooleanSupplier finished = () -> System.nanoTime() - endNanos > 0 && faults.isPastFirstRound();
    List<Thread> threads = new ArrayList<>();
    for (int client = 0; client < CLIENTS; client++) {
      threads.add(repeat(finished, Duration.ofMillis(150), clients::randomRequest));
    }
    threads.add(repeat(finished, Duration.ofSeconds(3), this::randomAdminJob));
    threads.add(repeat(finished, Duration.ofSeconds(10), this::sealOrChangeRedundancy));
    threads.add(repeat(finished, Duration.ofSeconds(1), faults::outage));
    threads.add(repeat(finished, Duration.ofSeconds(10), faults::damage));
    for (Thread thread : threads) {
      thread.join();
    }
    if (failure.get() != null) {
      throw new AssertionError("the soak has failed", failure.get());
    }
  }

  private Thread repeat(BooleanSupplier finished, Duration interval, Consumer<Random> work) {
    Random random = new Random(seeds.nextLong());
    Thread thread =
        Threads.named("soak")
            .newThread(
                () -> {
                  while (!finished.getAsBoolean() && failure.get() == null) {
                    Threads.pause(interval);
                    work.accept(random);
                  }
                });
    thread.setUncaughtExceptionHandler((failed, cause) -> failure.compareAndSet(null, cause));
    thread.start();
    return thread;
  }

  private void sealOrChangeRedundancy(Random random) {
    HttpTestClient http = cluster.admin(random.nextInt(SoakCluster.SIZE)).http();
    try {
      if (random.nextInt(5) == 0) {
        String change =
            "{\"replicas\": %d, \"code\": \"%s\"}"
                .formatted(
                    3 + random.nextInt(2), List.of("2+4", "3+4", "off").get(random.nextInt(3)));
        counts.add(
            "changes of redundancy",
            http.send("PUT", "/api/v1/redundancy", change).status() == 200 ? 1 : 0);
      }
      JsonNode outcome = http.send("POST", "/api/v1/seal?wait=true", "").json();
      counts.add("seal: " + outcome.path("state").asText("refused"), 1);
      counts.add("extents sealed", outcome.path("extentsSealed").asLong());
    } catch (UncheckedIOException e) {
      counts.add("seal: no answer", 1);
    }
  }

  private void randomAdminJob(Random random) {
    String work =
        List.of("dedup/runs", "dedup/runs", "dedup/runs", "reclaim", "scrub", "rebalance")
            .get(random.nextInt(6));
    try {
      JsonNode outcome =
          cluster
              .admin(random.nextInt(SoakCluster.SIZE))
              .http()
              .send("POST", "/api/v1/" + work + "?wait=true", "")
              .json();
      counts.add(work + ": " + outcome.path("state").asText("refused"), 1);
      counts.add(work + ": extents moved", outcome.path("extentsMoved").asLong());
      counts.add("blocks that scrubs repaired", outcome.path("repaired").asLong());
    } catch (UncheckedIOException e) {
      counts.add(work + ": no answer", 1);
    }
  }

  /** Waits until the cluster is idle, kills it, and audits its disks. */
  private List<ManifestEntry> audit() {
    List<ManifestEntry> entries;
    try (CatalogTestClient catalogClient = cluster.catalog()) {
      entries = catalogClient.settle(cluster.admin(0));
    }
    cluster.close();
    for (int process = 0; process < SoakCluster.SIZE; process++) {
      NodeAudit.requireExact(cluster.data(process), entries);
    }
    counts.add("extents audited", entries.size());
    return entries;
  }
}
