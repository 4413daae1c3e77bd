package io.onefold.cli.cluster;

import static io.onefold.cli.dedup.Corpus.MIB;
import static io.onefold.cli.dedup.Corpus.noise;
import static java.util.Comparator.comparingLong;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import io.onefold.cli.dedup.Corpus;
import io.onefold.cli.harness.ChildServer;
import io.onefold.cli.harness.Outcome;
import io.onefold.cli.harness.Ports;
import io.onefold.cli.harness.TestServer;
import io.onefold.core.admin.NodeState;
import io.onefold.core.admin.Stats;
import io.onefold.core.manifest.NodeId;
import io.onefold.disk.Folders;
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
 * nodes each, and one with only nodes. Starting it is slow, so one story goes through its life.
 */
class ProcessesTest {
  private static final int REPLICAS = 3;

  @TempDir Path folder;
  private final List<ChildServer> servers = new ArrayList<>();
  private String join;

  @AfterEach
  void stop() {
    servers.forEach(ChildServer::close);
  }

  private ChildServer launch(String name, Ports ports, String certificates, String... more) {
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
    ChildServer server =
        new ChildServer(folder.resolve(name), ports, Map.of(), flags.toArray(String[]::new));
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

  private static List<Stats.Node> nodesOf(TestServer asked, String zone) {
    return asked.admin().stats().nodes().stream().filter(node -> node.zone().equals(zone)).toList();
  }

  @Test
  void aClusterOutlivesItsProcesses() {
    for (String certificates : List.of("ours", "theirs")) {
      assertThat(
              Outcome.ofCommand(Map.of(), "certs", folder.resolve(certificates).toString())
                  .status())
          .isZero();
    }
    List<Ports> ports = List.of(Ports.free(), Ports.free(), Ports.free());
    join = ports.stream().map(own -> "127.0.0.1:" + own.cluster()).collect(joining(","));
    ChildServer d = launch("d", Ports.free(), "ours", "--roles", "node");
    ChildServer c = launch("c", ports.get(2), "ours");
    ChildServer b = launch("b", ports.get(1), "ours");
    ChildServer a = launch("a", ports.get(0), "ours");
    servers.forEach(ChildServer::awaitReady);

    Corpus corpus = deduplicatesToExactlyThreeCopies(a, b);
    refusesAStranger(a);
    failsOverWithItsJournal(corpus, a, b);
    rebuildsAWipedProcess(corpus, a, b);
    drains(corpus, c);
    servesReadsFromTheLastReplica(corpus, a, b, d);
    saysWhyWithoutAMajority(a, c);
  }

  private Corpus deduplicatesToExactlyThreeCopies(ChildServer a, ChildServer b) {
    eventually(
        () ->
            assertThat(a.admin().stats().nodes())
                .hasSize(8)
                .allMatch(node -> node.state() == NodeState.UP));
    Corpus corpus = new Corpus(a, "data");
    List<byte[]> contents = IntStream.range(0, 12).mapToObj(seed -> noise(seed, MIB / 2)).toList();
    corpus.putAll(a, "first", contents);
    corpus.putAll(b, "second", contents);
    corpus.assertIntact(b);
    assertThat(b.admin().run().total().bytesSent()).isZero();
    assertThat(a.admin().stats().storedBytes()).isEqualTo(REPLICAS * corpus.oneNodeBytesOfAll());

    corpus.putAll(a, "version", Corpus.versions(100, 3, 2 * MIB));
    a.admin().run();
    assertThat(a.admin().stats().storedBytes())
        .isLessThan(REPLICAS * corpus.oneNodeBytesOfAll() * 105 / 100);
    return corpus;
  }

  private void refusesAStranger(ChildServer member) {
    ChildServer stranger = launch("stranger", Ports.free(), "theirs", "--roles", "node");
    eventually(() -> assertThat(stranger.admin().obstacle().orElseThrow()).contains("TLS"));
    assertThat(member.admin().stats().nodes()).hasSize(8);
    stranger.kill();
  }

  /** The first oracle has founded the catalog and the Akka cluster, so it leads both. */
  private void failsOverWithItsJournal(Corpus corpus, ChildServer a, ChildServer b) {
    JsonNode history = b.admin().get("/dedup/runs");
    a.kill();
    eventually(() -> corpus.put(b, "after-the-kill", noise(-1, MIB)));
    corpus.assertIntact(b);
    assertThat(b.admin().stats().underReplicated()).isPositive();
    eventually(() -> assertThat(b.admin().get("/dedup/runs")).isEqualTo(history));
  }

  private void rebuildsAWipedProcess(Corpus corpus, ChildServer a, ChildServer b) {
    Folders.delete(a.data());
    a.restart();
    eventually(() -> assertThat(b.admin().stats().underReplicated()).isZero());
    eventually(
        () ->
            assertThat(nodesOf(b, "a")).hasSize(2).allMatch(node -> node.state() == NodeState.UP));
    corpus.assertIntact(a);
  }

  private void drains(Corpus corpus, ChildServer c) {
    NodeId fullest =
        nodesOf(c, "c").stream().max(comparingLong(Stats.Node::storedBytes)).orElseThrow().id();
    assertThat(c.admin().finish("/nodes/" + fullest + "/drain", "").path("extentsMoved").asLong())
        .isPositive();
    assertThat(nodesOf(c, "c"))
        .filteredOn(node -> node.id().equals(fullest))
        .singleElement()
        .extracting(Stats.Node::state, Stats.Node::extents, Stats.Node::storedBytes)
        .containsExactly(NodeState.DRAINED, 0L, 0L);
    assertThat(c.admin().scrub().damaged()).isZero();
    corpus.assertIntact(c);
  }

  private void servesReadsFromTheLastReplica(
      Corpus corpus, ChildServer a, ChildServer b, ChildServer d) {
    b.kill();
    d.kill();
    eventually(() -> a.admin().stats());
    corpus.assertIntact(a);
    assertThat(a.s3().http().send("PUT", "/data/refused", noise(1, 10)).status()).isEqualTo(503);
    eventually(() -> assertThat(a.admin().obstacle().orElseThrow()).contains("zones"));
  }

  private void saysWhyWithoutAMajority(ChildServer a, ChildServer c) {
    c.kill();
    eventually(() -> assertThat(a.admin().obstacle().orElseThrow()).contains("majority"));
    assertThat(a.s3().http().get("/data/first0").status()).isEqualTo(503);
  }
}
