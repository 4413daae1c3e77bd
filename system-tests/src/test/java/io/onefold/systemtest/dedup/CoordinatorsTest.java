package io.onefold.systemtest.dedup;

import static io.onefold.systemtest.dedup.SeededObjects.MIB;
import static io.onefold.systemtest.dedup.SeededObjects.noise;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.onefold.admin.json.AdminJsonConventions;
import io.onefold.admin.json.DedupRunJson;
import io.onefold.core.admin.WorkState;
import io.onefold.systemtest.harness.ChildProcessServer;
import io.onefold.systemtest.harness.InProcessServer;
import io.onefold.systemtest.harness.TestPorts;
import io.onefold.systemtest.harness.TestServer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * A server with every role, which hosts the singleton, and two processes that are only
 * coordinators.
 */
class CoordinatorsTest {
  private static final int PAIRS = 150;
  private static final int SIZE = 2000;

  @TempDir Path folder;

  @Test
  void coordinatorsShareARunAndOneThatIsKilledLosesOnlyItsRange() {
    TestPorts ports = TestPorts.free();
    String join = "127.0.0.1:" + ports.cluster();
    String[] onlyCoordinator = {
      "--join", join, "--replicas", "1", "--dedup-every", "off", "--roles", "coordinator"
    };
    try (InProcessServer main =
            new InProcessServer(
                folder.resolve("main"),
                ports,
                Map.of(),
                "--join",
                join,
                "--replicas",
                "1",
                "--dedup-every",
                "off",
                "--nodes",
                "8");
        InProcessServer helper =
            new InProcessServer(
                folder.resolve("helper"), TestPorts.free(), Map.of(), onlyCoordinator);
        ChildProcessServer victim =
            new ChildProcessServer(
                folder.resolve("victim"), TestPorts.free(), Map.of(), onlyCoordinator)) {
      main.restart();
      victim.launch();
      helper.launch();
      SeededObjects objects = new SeededObjects(main, "data");
      List<byte[]> nights = nights();
      objects.putAll(main, "night", nights);
      victim.awaitReady();
      helper.awaitReady();

      DedupRunJson patched = main.admin().run();
      long stored = main.admin().stats().storedBytes();
      assertThat(stored).isLessThan(nights.get(0).length * 13L / 10);
      assertThat(patched.coordinators())
          .hasSizeGreaterThan(1)
          .allMatch(share -> share.rangesLost() == 0);
      assertThat(helper.admin().http().get("/metrics").ok().text())
          .containsPattern("onefold_dedup_worker_ranges_total [1-9]");

      List<byte[]> contents =
          IntStream.range(0, PAIRS).mapToObj(seed -> noise(seed, SIZE)).toList();
      objects.putAll(main, "left", contents);
      objects.putAll(main, "right", contents);
      String address = "127.0.0.1:" + victim.ports().cluster();
      DedupRunJson run = killDuringASweep(main, victim, address);

      assertThat(main.admin().stats().storedBytes()).isEqualTo(stored + PAIRS * SIZE);
      assertThat(run.coordinators())
          .hasSize(3)
          .allMatch(share -> share.rangesLost() == (share.address().equals(address) ? 1 : 0));
      assertThat(run.coordinators().stream().mapToLong(DedupRunJson.CoordinatorShare::ranges).sum())
          .as("four ranges for each coordinator, each finished once")
          .isEqualTo(12);
      objects.assertIntact(main);
    }
  }

  /** Near copies that share no block. */
  private static List<byte[]> nights() {
    List<byte[]> nights = new ArrayList<>();
    for (int night = 0; night < 4; night++) {
      byte[] content = noise(-1, 2 * MIB);
      for (int at = night; at < content.length; at += 3000) {
        content[at]++;
      }
      nights.add(content);
    }
    return nights;
  }

  private static DedupRunJson killDuringASweep(
      TestServer main, ChildProcessServer victim, String address) {
    main.admin().send("PUT", "/dedup/limit", "{\"movesPerSecond\": 3}");
    String path =
        "/dedup/runs/"
            + main.admin()
                .send("POST", "/dedup/runs", "{\"hints\": [\"sweep\"]}")
                .path("id")
                .asText();
    Callable<DedupRunJson> run =
        () ->
            AdminJsonConventions.mapper().convertValue(main.admin().get(path), DedupRunJson.class);
    await()
        .atMost(Duration.ofMinutes(1))
        .until(
            run,
            soFar ->
                soFar.coordinators().stream()
                    .anyMatch(
                        share -> share.address().equals(address) && share.extentsMoved() > 0));
    victim.kill();
    main.admin().send("PUT", "/dedup/limit", "{\"movesPerSecond\": 0}");
    return await()
        .atMost(Duration.ofMinutes(1))
        .until(run, soFar -> soFar.state() == WorkState.DONE);
  }
}
