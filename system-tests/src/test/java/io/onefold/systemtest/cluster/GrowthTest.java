package io.onefold.systemtest.cluster;

import static io.onefold.systemtest.dedup.SeededObjects.MIB;
import static io.onefold.systemtest.dedup.SeededObjects.noise;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.summingLong;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.onefold.core.admin.ClusterStats;
import io.onefold.systemtest.dedup.SeededObjects;
import io.onefold.systemtest.harness.InProcessServer;
import io.onefold.systemtest.harness.TestPorts;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.awaitility.core.ThrowingRunnable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The manual's path from a lone process to three machines, and then the loss of one. */
class GrowthTest {
  @TempDir Path folder;
  private final List<InProcessServer> servers = new ArrayList<>();

  @AfterEach
  void stop() {
    servers.forEach(InProcessServer::close);
  }

  private static void eventually(ThrowingRunnable check) {
    await()
        .atMost(Duration.ofMinutes(2))
        .pollInterval(Duration.ofMillis(300))
        .ignoreExceptions()
        .untilAsserted(check);
  }

  @Test
  void aLoneProcessGrowsIntoThreeMachinesThatWriteWithOneDown() {
    for (String zone : List.of("a", "b", "c")) {
      servers.add(
          new InProcessServer(
              folder.resolve(zone),
              TestPorts.free(),
              Map.of(),
              "--nodes=2",
              "--grace=0s",
              "--dedup-every=off",
              "--replicas=1"));
    }
    InProcessServer a = servers.get(0);
    InProcessServer c = servers.get(2);
    a.restart();
    SeededObjects objects = new SeededObjects(a, "data");
    List<byte[]> contents = IntStream.range(0, 6).mapToObj(seed -> noise(seed, MIB / 2)).toList();
    objects.putAll(a, "first", contents);
    objects.putAll(a, "second", contents);
    a.admin().run();
    assertThat(a.command("redundancy", "--replicas", "3").err())
        .contains("3 replicas need as many zones");

    a.stop();
    String join =
        servers.stream()
            .map(server -> "127.0.0.1:" + server.ports().cluster())
            .collect(joining(","));
    servers.forEach(
        server -> server.launch("--join", join, "--zone", server.data().getFileName().toString()));
    servers.forEach(InProcessServer::awaitReady);
    assertThat(a.command("redundancy", "--replicas", "3").ok()).contains("any 2 zones");
    awaitOneCopyInEachZone(objects, a);

    c.stop();
    eventually(() -> objects.put(a, "while-down", noise(-1, 2 * MIB)));
    assertThat(a.admin().notReadyReason()).isEmpty();
    eventually(
        () ->
            assertThat(a.admin().stats().warnings())
                .anyMatch(line -> line.contains("2 of 3 zones")));
    a.admin().send("PUT", "/redundancy", "{\"minZones\": 3}");
    assertThat(a.s3().http().send("PUT", "/data/refused", noise(1, 10)).status()).isEqualTo(503);
    objects.assertIntact(a);

    // Its flag still says one replica.
    c.restart("--join", join, "--zone", "c");
    awaitOneCopyInEachZone(objects, a);
    objects.assertIntact(c);
  }

  private static void awaitOneCopyInEachZone(SeededObjects objects, InProcessServer asked) {
    long bytes = objects.oneNodeBytesOfAll();
    eventually(
        () -> {
          ClusterStats stats = asked.admin().stats();
          assertThat(stats.underReplicated()).isZero();
          assertThat(
                  stats.nodes().stream()
                      .collect(
                          groupingBy(
                              ClusterStats.Node::zone,
                              summingLong(ClusterStats.Node::storedBytes))))
              .isEqualTo(Map.of("a", bytes, "b", bytes, "c", bytes));
        });
  }
}
