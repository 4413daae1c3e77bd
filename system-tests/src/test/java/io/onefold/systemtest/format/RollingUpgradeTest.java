package io.onefold.systemtest.format;

import static io.onefold.systemtest.dedup.SeededObjects.MIB;
import static io.onefold.systemtest.dedup.SeededObjects.noise;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.onefold.cli.Main;
import io.onefold.core.admin.NodeAvailability;
import io.onefold.core.codec.Formats;
import io.onefold.core.manifest.ManifestEntry;
import io.onefold.core.rpc.ProcessAddress;
import io.onefold.systemtest.audit.CatalogTestClient;
import io.onefold.systemtest.audit.NodeAudit;
import io.onefold.systemtest.dedup.SeededObjects;
import io.onefold.systemtest.harness.ChildProcess;
import io.onefold.systemtest.harness.ChildProcessServer;
import io.onefold.systemtest.harness.TestPorts;
import io.onefold.systemtest.harness.TestServer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.CleanupMode;
import org.junit.jupiter.api.io.TempDir;

/**
 * Builds the release that {@code -Dupgrade.from} names from git, runs four processes of it under
 * load, and replaces them one by one with this build. The first three are the oracles.
 */
@EnabledIfSystemProperty(named = "upgrade.from", matches = ".+")
class RollingUpgradeTest {
  private static final int PROCESSES = 4;
  private static final int ORACLES = 3;

  /** The time that the catalog's clients allow for an election. */
  private static final Duration LEADER_CHANGE = Duration.ofSeconds(10);

  @TempDir(cleanup = CleanupMode.ON_SUCCESS)
  Path folder;

  private final List<TestPorts> ports = Stream.generate(TestPorts::free).limit(PROCESSES).toList();
  private final List<ChildProcessServer> launched = new ArrayList<>();
  private final List<ChildProcessServer> cluster = new ArrayList<>();
  private final BalancedLoad load = new BalancedLoad();
  private final List<String> newRelease = ChildProcess.onefold();
  private List<String> oldRelease;
  private SeededObjects objects;
  private int rounds;

  @AfterEach
  void stop() {
    System.out.println(load);
    load.close();
    launched.forEach(ChildProcessServer::close);
  }

  @Test
  void releasesMixUnderLoadAndEveryByteSurvivesTheUpgrade() throws Exception {
    oldRelease = build(System.getProperty("upgrade.from"));
    IntStream.range(0, PROCESSES).forEach(process -> cluster.add(member(process, oldRelease)));
    cluster.forEach(ChildProcessServer::awaitReady);
    cluster.forEach(server -> load.rotation.add(server.s3().http()));
    cluster.get(0).s3().makeBucket(BalancedLoad.BUCKET);
    objects = new SeededObjects(cluster.get(0), "corpus");
    load.start();
    runAndVerify("the old release");

    for (int process = 0; process < PROCESSES - 1; process++) {
      replace(process, newRelease);
      assertUpgradeRefused(ports.get(PROCESSES - 1));
      runAndVerify((process + 1) + " new of " + PROCESSES);
    }
    replace(0, oldRelease);
    runAndVerify("one process rolled back");
    replace(0, newRelease);
    replace(PROCESSES - 1, newRelease);

    ChildProcessServer oldGateway = launch("gateway", TestPorts.free(), oldRelease, "gateway");
    oldGateway.awaitReady();
    assertUpgradeRefused(oldGateway.ports());
    oldGateway.stop();
    runAndVerify("all new, before the upgrade");

    cluster.get(1).command("upgrade").ok();
    assertThat(cluster.get(2).admin().stats().format()).isEqualTo(Formats.NEWEST);
    runAndVerify("after the upgrade");
    assertOldReleaseRefused("gateway", "gateway");
    assertOldReleaseRefused("newcomer", "gateway,node");
    takeOut(0);
    assertOldReleaseRefused("data-0", "gateway,oracle,coordinator,node");
    replace(0, newRelease);

    load.stop();
    load.verifyAll();
    assertThat(load.longestFailure()).isLessThan(LEADER_CHANGE);
    audit();
  }

  private void takeOut(int process) {
    load.rotation.remove(cluster.get(process).s3().http());
    cluster.get(process).stop();
  }

  /** Restarts a process as a release, and puts it back into the rotation once it is ready. */
  private void replace(int process, List<String> release) {
    takeOut(process);
    ChildProcessServer next = member(process, release);
    next.awaitReady();
    cluster.set(process, next);
    load.rotation.add(next.s3().http());
    await()
        .atMost(Duration.ofMinutes(1))
        .untilAsserted(
            () ->
                assertThat(cluster)
                    .flatMap(server -> server.admin().stats().nodes())
                    .allMatch(node -> node.state() == NodeAvailability.UP));
  }

  /** Stores duplicates through every gateway, and has a run, a reclaim and a scrub do real work. */
  private void runAndVerify(String stage) {
    int round = ++rounds;
    List<byte[]> contents =
        IntStream.range(0, 6).mapToObj(seed -> noise(100L * round + seed, MIB)).toList();
    for (int process = 0; process < PROCESSES; process++) {
      objects.putAll(cluster.get(process), round + "-" + process + "-", contents);
    }
    TestServer asked = cluster.get(round % PROCESSES);
    long moved = asked.admin().run().total().extentsMoved();
    assertThat(moved).as(stage).isPositive();
    asked.admin().reclaim();
    assertThat(asked.admin().scrub().damaged()).as(stage).isZero();
    objects.assertIntact(cluster.get((round + 1) % PROCESSES));
    load.verifyAll();
    System.out.println(stage + ": a run moved " + moved + " extents, and every byte reads back");
  }

  private void assertUpgradeRefused(TestPorts oldProcess) {
    assertThat(cluster.get(0).command("upgrade").errorLine())
        .contains(oldProcess.address(), "does not know format");
    assertThat(cluster.get(0).admin().stats().format()).isLessThan(Formats.NEWEST);
  }

  private void assertOldReleaseRefused(String name, String roles) {
    TestPorts own = roles.contains("oracle") ? ports.get(0) : TestPorts.free();
    ChildProcess old = launch(name, own, oldRelease, roles).child();
    assertThat(old.awaitExit()).isOne();
    assertThat(old.output()).contains("has format " + Formats.NEWEST);
  }

  private void audit() {
    List<ProcessAddress> oracles =
        ports.stream()
            .limit(ORACLES)
            .map(own -> new ProcessAddress("127.0.0.1", own.cluster()))
            .toList();
    List<ManifestEntry> entries;
    try (CatalogTestClient line = new CatalogTestClient(oracles, Optional.empty())) {
      entries = line.settle(cluster.get(0).admin());
    }
    cluster.forEach(ChildProcessServer::kill);
    cluster.forEach(server -> NodeAudit.requireExact(server.data(), entries));
    System.out.println(entries.size() + " extents audited");
  }

  private ChildProcessServer member(int process, List<String> release) {
    String roles = process < ORACLES ? "gateway,oracle,coordinator,node" : "gateway,node";
    return launch("data-" + process, ports.get(process), release, roles);
  }

  private ChildProcessServer launch(
      String name, TestPorts own, List<String> release, String roles) {
    String join = ports.stream().limit(ORACLES).map(TestPorts::address).collect(joining(","));
    ChildProcessServer server =
        new ChildProcessServer(release, folder.resolve(name), own, Map.of(), "--join", join);
    launched.add(server);
    server.launch("--roles", roles, "--zone", name, "--nodes", "2", "--grace", "5s");
    return server;
  }

  /** Builds a commit, and returns its command, with the JVM options that this build's has. */
  private List<String> build(String commit) throws IOException, InterruptedException {
    Path source = Files.createDirectory(folder.resolve("old-release"));
    String script =
        "git -C \"$1\" archive \"$2\" | tar -x && mvn -B -q -Dquick -Dmaven.test.skip package"
            + " && tar -xzf cli/target/onefold-*.tar.gz --wildcards '*/lib/*' --strip-components 1";
    Path checkout = Path.of("..").toRealPath();
    Path log = folder.resolve("build.log");
    Process build =
        new ProcessBuilder("sh", "-c", script, "build", checkout.toString(), commit)
            .directory(source.toFile())
            .redirectErrorStream(true)
            .redirectOutput(log.toFile())
            .start();
    assertThat(build.waitFor()).as("the build of %s; see %s", commit, log).isZero();
    List<String> command = new ArrayList<>(newRelease.subList(0, newRelease.indexOf("-cp")));
    command.addAll(List.of("-cp", source.resolve("lib") + "/*", Main.class.getName()));
    return command;
  }
}
