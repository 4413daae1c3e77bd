package io.onefold.systemtest.cluster;

import static io.onefold.systemtest.dedup.SeededObjects.MIB;
import static io.onefold.systemtest.dedup.SeededObjects.noise;
import static java.util.Comparator.comparingLong;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import io.onefold.core.admin.ClusterStats;
import io.onefold.core.admin.NodeAvailability;
import io.onefold.core.manifest.NodeId;
import io.onefold.disk.DurableFiles;
import io.onefold.systemtest.dedup.SeededObjects;
import io.onefold.systemtest.harness.ChildProcessServer;
import io.onefold.systemtest.harness.CommandResult;
import io.onefold.systemtest.harness.TestPorts;
import io.onefold.systemtest.harness.TestServer;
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

/**
 * A cluster of separate processes with TLS: three that are oracle, coordinator, gateway and two
 * nodes each, and one with only nodes. Starting it is slow, so one scenario covers its whole life.
 */
class ProcessesTest {
  private static final int REPLICAS = 3;

  @TempDir Path folder;
  private final List<ChildProcessServer> servers = new ArrayList<>();
  private String join;

  @AfterEach
  void stop() {
    servers.forEach(ChildProcessServer::close);
  }

  private ChildProcessServer launch(
      String name, TestPorts ports, String certificates, String... more) {
    List<String> flags =
        new ArrayList<>(
            List.of(
                "--join",
                join,
                "--zone",
                name,
                "--nodes",
                "2",
                "--grace",
                "0s",
                "--dedup-every",
                "off",
                "--tls-dir",
                folder.resolve(certificates).toString()));
    flags.addAll(List.of(more));
    ChildProcessServer server =
        new ChildProcessServer(folder.resolve(name), ports, Map.of(), flags.toArray(String[]::new));
    servers.add(server);
    server.launch();
    return server;
  }

  private static void eventually(ThrowingRunnable check) {
    await()
        .atMost(Duration.ofMinutes(2))
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(300))
        .ignoreExceptions()
        .untilAsserted(check);
  }

  private static List<ClusterStats.Node> nodesOf(TestServer asked, String zone) {
    return asked.admin().stats().nodes().stream().filter(node -> node.zone().equals(zone)).toList();
  }

  @Test
  void aClusterOutlivesItsProcesses() {
    for (String certificates : List.of("ours", "theirs")) {
      assertThat(
              CommandResult.ofCommand(Map.of(), "certs", folder.resolve(certificates).toString())
                  .status())
          .isZero();
    }
    List<TestPorts> ports = List.of(TestPorts.free(), TestPorts.free(), TestPorts.free());
    join = ports.stream().map(own -> "127.0.0.1:" + own.cluster()).collect(joining(","));
    ChildProcessServer d = launch("d", TestPorts.free(), "ours", "--roles", "node");
    ChildProcessServer c = launch("c", ports.get(2), "ours");
    ChildProcessServer b = launch("b", ports.get(1), "ours");
    ChildProcessServer a = launch("a", ports.get(0), "ours");
    servers.forEach(ChildProcessServer::awaitReady);

    SeededObjects objects = deduplicatesToExactlyThreeCopies(a, b);
    refusesAProcessWithAForeignCertificate(a);
    failsOverWithItsJournal(objects, a, b);
    rebuildsAWipedProcess(objects, a, b);
    drains(objects, c);
    readsAndWritesWithTwoZonesDown(objects, a, b, d);
    saysWhyWithoutAMajority(a, c);
  }

  private SeededObjects deduplicatesToExactlyThreeCopies(
      ChildProcessServer a, ChildProcessServer b) {
    eventually(
        () ->
            assertThat(a.admin().stats().nodes())
                .hasSize(8)
                .allMatch(node -> node.state() == NodeAvailability.UP));
    SeededObjects objects = new SeededObjects(a, "data");
    List<byte[]> contents = IntStream.range(0, 12).mapToObj(seed -> noise(seed, MIB / 2)).toList();
    objects.putAll(a, "first", contents);
    objects.putAll(b, "second", contents);
    objects.assertIntact(b);
    assertThat(b.admin().run().total().bytesSent()).isZero();
    assertThat(a.admin().stats().storedBytes()).isEqualTo(REPLICAS * objects.oneNodeBytesOfAll());

    objects.putAll(a, "version", SeededObjects.versions(100, 3, 2 * MIB));
    a.admin().run();
    assertThat(a.admin().stats().storedBytes())
        .isLessThan(REPLICAS * objects.oneNodeBytesOfAll() * 105 / 100);
    return objects;
  }

  private void refusesAProcessWithAForeignCertificate(ChildProcessServer member) {
    ChildProcessServer foreign = launch("stranger", TestPorts.free(), "theirs", "--roles", "node");
    eventually(() -> assertThat(foreign.admin().notReadyReason().orElseThrow()).contains("TLS"));
    assertThat(member.admin().stats().nodes()).hasSize(8);
    foreign.kill();
  }

  /** The first oracle has founded the catalog and the Akka cluster, so it leads both. */
  private void failsOverWithItsJournal(
      SeededObjects objects, ChildProcessServer a, ChildProcessServer b) {
    JsonNode history = b.admin().get("/dedup/runs");
    a.kill();
    eventually(() -> objects.put(b, "after-the-kill", noise(-1, MIB)));
    objects.assertIntact(b);
    assertThat(b.admin().stats().underReplicated()).isPositive();
    eventually(() -> assertThat(b.admin().get("/dedup/runs")).isEqualTo(history));
  }

  private void rebuildsAWipedProcess(
      SeededObjects objects, ChildProcessServer a, ChildProcessServer b) {
    DurableFiles.delete(a.data());
    a.restart();
    eventually(() -> assertThat(b.admin().stats().underReplicated()).isZero());
    eventually(
        () ->
            assertThat(nodesOf(b, "a"))
                .hasSize(2)
                .allMatch(node -> node.state() == NodeAvailability.UP));
    objects.assertIntact(a);
  }

  private void drains(SeededObjects objects, ChildProcessServer c) {
    NodeId fullest =
        nodesOf(c, "c").stream()
            .max(comparingLong(ClusterStats.Node::storedBytes))
            .orElseThrow()
            .id();
    assertThat(c.admin().finish("/nodes/" + fullest + "/drain", "").path("extentsMoved").asLong())
        .isPositive();
    assertThat(nodesOf(c, "c"))
        .filteredOn(node -> node.id().equals(fullest))
        .singleElement()
        .extracting(
            ClusterStats.Node::state, ClusterStats.Node::extents, ClusterStats.Node::storedBytes)
        .containsExactly(NodeAvailability.DRAINED, 0L, 0L);
    assertThat(c.admin().scrub().damaged()).isZero();
    objects.assertIntact(c);
  }

  private void readsAndWritesWithTwoZonesDown(
      SeededObjects objects, ChildProcessServer a, ChildProcessServer b, ChildProcessServer d) {
    b.kill();
    d.kill();
    eventually(() -> a.admin().stats());
    objects.assertIntact(a);
    eventually(() -> objects.put(a, "in-two-zones", noise(1, 10)));
    assertThat(a.admin().notReadyReason()).isEmpty();
  }

  private void saysWhyWithoutAMajority(ChildProcessServer a, ChildProcessServer c) {
    c.kill();
    eventually(() -> assertThat(a.admin().notReadyReason().orElseThrow()).contains("majority"));
    assertThat(a.s3().http().get("/data/first0").status()).isEqualTo(503);
  }
}
