package io.onefold.systemtest.admin;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import io.onefold.core.admin.ClusterStats;
import io.onefold.systemtest.harness.CommandResult;
import io.onefold.systemtest.harness.InProcessServer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The rebalance of a real server, under the daemon's controls and across a restart. */
class RebalanceTest {
  private static final int OBJECTS = 80;

  @TempDir Path folder;

  @Test
  void itObeysTheDaemonAndItsCommandFollowsItAcrossARestart() {
    try (InProcessServer server = InProcessServer.start(folder, "--nodes=2")) {
      server.s3().makeBucket("data");
      IntStream.range(0, OBJECTS)
          .forEach(object -> server.s3().put("data", "key-" + object, content(object)));
      server.restart("--nodes=4");
      long storedBytes = server.admin().stats().storedBytes();
      server.command("dedup", "limit", "--moves", "1").ok();

      server.command("rebalance", "--no-wait").ok();
      awaitMoves(server);
      assertThat(server.command("dedup", "cancel").ok()).contains("The rebalance", "is cancelled");
      assertThat(latestJob(server).path("extentsMoved").asLong()).isBetween(1L, OBJECTS / 4L);

      CompletableFuture<CommandResult> command =
          CompletableFuture.supplyAsync(
              () -> server.command("rebalance", "--json"), work -> new Thread(work).start());
      awaitMoves(server);
      server.command("dedup", "pause").ok();
      JsonNode paused = latestJob(server);
      assertThat(paused.path("state").asText()).isEqualTo("paused");
      assertThat(server.admin().http().get("/metrics").text())
          .containsPattern("onefold_rebalance_remaining_bytes [1-9]");

      server.restart("--nodes=4");
      await()
          .atMost(Duration.ofMinutes(1))
          .untilAsserted(() -> server.command("dedup", "limit", "--moves", "off").ok());
      server.command("dedup", "resume").ok();

      assertThat(command.join().ok()).contains(paused.path("id").asText(), "\"level\" : true");
      ClusterStats stats = server.admin().stats();
      assertThat(stats.storedBytes()).isEqualTo(storedBytes);
      assertThat(stats.nodes())
          .allSatisfy(
              node ->
                  assertThat(node.storedBytes()).isBetween(storedBytes / 5, storedBytes * 3 / 10));
      assertThat(server.command("rebalance").ok()).startsWith("The nodes are level");
      IntStream.range(0, OBJECTS)
          .forEach(
              object ->
                  assertThat(server.s3().get("data", "key-" + object)).isEqualTo(content(object)));
    }
  }

  private static void awaitMoves(InProcessServer server) {
    await()
        .atMost(Duration.ofMinutes(1))
        .until(
            () -> latestJob(server),
            job ->
                job.path("state").asText().equals("running")
                    && job.path("progress").path("done").asLong() > 0);
  }

  private static JsonNode latestJob(InProcessServer server) {
    return server.admin().get("/jobs").path(0);
  }

  private static byte[] content(int seed) {
    byte[] content = new byte[10_000];
    new Random(seed).nextBytes(content);
    return content;
  }
}
