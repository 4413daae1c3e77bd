package io.onefold.systemtest.dedup;

import static io.onefold.systemtest.dedup.SeededObjects.noise;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import io.onefold.systemtest.harness.ChildProcessServer;
import io.onefold.systemtest.harness.HttpResult;
import io.onefold.systemtest.harness.InProcessServer;
import io.onefold.systemtest.harness.TestServer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Control of the daemon, and what a crash does to it. */
class DaemonTest {
  private static final int PAIRS = 80;
  private static final int SIZE = 2000;

  @TempDir Path folder;

  private static SeededObjects storePairs(TestServer server) {
    SeededObjects objects = new SeededObjects(server, "pairs");
    List<byte[]> contents = IntStream.range(0, PAIRS).mapToObj(seed -> noise(seed, SIZE)).toList();
    objects.putAll(server, "left", contents);
    objects.putAll(server, "right", contents);
    return objects;
  }

  /** Returns the path of a run that has begun to move, at one move a second. */
  private static String startSlowRun(TestServer server) {
    server.admin().send("PUT", "/dedup/limit", "{\"movesPerSecond\": 1}");
    String run =
        "/dedup/runs/" + server.admin().send("POST", "/dedup/runs", "").path("id").asText();
    await()
        .atMost(Duration.ofMinutes(1))
        .until(() -> server.admin().get(run).path("extentsMoved").asLong() > 0);
    return run;
  }

  private static void liftLimit(TestServer server) {
    server.admin().send("PUT", "/dedup/limit", "{\"movesPerSecond\": 0}");
  }

  private static void awaitState(TestServer server, String run, String state) {
    await()
        .atMost(Duration.ofMinutes(1))
        .untilAsserted(
            () -> assertThat(server.admin().get(run).path("state").asText()).isEqualTo(state));
  }

  @Test
  void aRunCanBePausedResumedAndCancelledAndThenPassesNoCheckpoint() {
    try (InProcessServer server =
        InProcessServer.start(folder.resolve("data"), "--dedup-every", "off")) {
      SeededObjects objects = storePairs(server);
      String run = startSlowRun(server);
      HttpResult second = server.admin().http().send("POST", "/api/v1/dedup/runs", "");
      assertThat(second.status()).isEqualTo(409);
      assertThat(second.text()).contains("under way");
      server.admin().send("POST", "/dedup/pause", "");
      awaitState(server, run, "paused");
      server.admin().send("POST", "/dedup/resume", "");
      awaitState(server, run, "running");
      server.admin().send("POST", "/dedup/cancel", "");
      awaitState(server, run, "cancelled");
      assertThat(server.admin().stats().storedBytes()).isGreaterThan(PAIRS * SIZE);

      liftLimit(server);
      server.admin().run();
      assertThat(server.admin().stats().storedBytes()).isEqualTo(PAIRS * SIZE);
      objects.assertIntact(server);
    }
  }

  @Test
  void aRunResumesAfterAKillAndKeepsItsHistory() {
    try (ChildProcessServer server =
        ChildProcessServer.start(folder.resolve("data"), "--dedup-every", "off")) {
      SeededObjects objects = storePairs(server);
      long before = server.admin().stats().storedBytes();
      String run = startSlowRun(server);
      server.kill();
      server.restart();
      liftLimit(server);
      awaitState(server, run, "done");
      assertThat(server.admin().stats().storedBytes()).isEqualTo(PAIRS * SIZE);
      assertThat(server.admin().get(run).path("bytesFreed").asLong())
          .isEqualTo(before - PAIRS * SIZE);

      // Enough events for a snapshot, which the next start must read.
      IntStream.range(0, 70).forEach(i -> liftLimit(server));
      JsonNode history = server.admin().get("/dedup/runs");
      server.kill();
      server.restart();
      assertThat(server.admin().get("/dedup/runs")).isEqualTo(history);
      assertThat(server.admin().run().total().hints()).isZero();
      objects.assertIntact(server);
    }
  }

  @Test
  void scheduledRunsLeaveYoungDataForLater() {
    try (InProcessServer server =
        InProcessServer.start(folder.resolve("data"), "--dedup-every", "1s")) {
      storePairs(server);
      long before = server.admin().stats().storedBytes();
      int earlier = server.admin().get("/dedup/runs").findValues("scheduled").size();
      await()
          .atMost(Duration.ofMinutes(1))
          .until(
              () -> server.admin().get("/dedup/runs").findValues("scheduled").size() > earlier + 1);
      assertThat(server.admin().stats().storedBytes()).isEqualTo(before);
      server.admin().run();
      assertThat(server.admin().stats().storedBytes()).isEqualTo(PAIRS * SIZE);
    }
  }
}
