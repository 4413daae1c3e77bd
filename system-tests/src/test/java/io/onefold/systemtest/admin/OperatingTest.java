package io.onefold.systemtest.admin;

import static java.util.Comparator.comparingLong;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.onefold.core.admin.ClusterStats;
import io.onefold.disk.DurableFiles;
import io.onefold.systemtest.harness.InProcessServer;
import io.onefold.systemtest.harness.TestServer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The commands and the dashboard, on a real cluster. */
class OperatingTest {
  private final byte[] content = new byte[100_000];

  @TempDir Path folder;

  @BeforeEach
  void fill() {
    new Random(1).nextBytes(content);
  }

  @Test
  void duplicatesAreFoundAndANodeIsDrained() {
    try (InProcessServer server = InProcessServer.start(folder, "--grace", "0")) {
      storeCopies(server);

      assertThat(server.command("dedup", "estimate").ok()).contains("a run would free");
      assertThat(server.command("dedup", "run").ok()).contains("Run 2 done");
      assertThat(server.command("reclaim").ok()).contains("back to the disk");
      assertThat(server.command("status").ok())
          .contains("in 16 objects", "(93.8%)", "Healthy: 4 of 4");

      ClusterStats.Node holder =
          server.admin().stats().nodes().stream()
              .max(comparingLong(ClusterStats.Node::extents))
              .orElseThrow();
      assertThat(server.command("drain", holder.id().toString()).ok()).contains("is empty");
      assertThat(server.command("scrub").ok()).contains("0 damaged");
      String jobs = server.command("jobs", "--json").ok();

      server.restart();

      await()
          .atMost(Duration.ofMinutes(1))
          .untilAsserted(() -> assertThat(server.command("jobs", "--json").ok()).isEqualTo(jobs));
      assertThat(server.admin().http().get("/metrics").text())
          .contains("onefold_scrub_damaged_blocks 0");
      assertThat(server.s3().get("photos", "cat-3")).isEqualTo(content);
    }
  }

  @Test
  void aBackupBringsBackALostCatalog() {
    String backup = folder.resolve("backup").toString();
    String data = folder.resolve("data").toString();
    try (InProcessServer server = InProcessServer.start(Path.of(data))) {
      storeCopies(server);
      server.command("catalog", "backup", backup).ok();
      assertThat(server.command("catalog", "restore", backup, "--data", data).errorLine())
          .contains("another process");
      server.stop();
      assertThat(server.command("catalog", "restore", backup, "--data", data).errorLine())
          .contains("never overwritten");
      DurableFiles.delete(server.data().resolve("catalog"));

      server.command("catalog", "restore", backup, "--data", data).ok();
      server.restart();

      assertThat(server.command("status").ok()).contains("Needs attention", "catalog accept");
      server.command("catalog", "accept").ok();
      assertThat(server.command("status").ok()).contains("Healthy");
      assertThat(server.s3().get("photos", "cat-3")).isEqualTo(content);
    }
  }

  @Test
  void theDashboardFollowsAClusterFromEmptyToDeduplicated() {
    try (HeadlessBrowser browser = new HeadlessBrowser();
        InProcessServer server = InProcessServer.start(folder)) {
      browser.open(server.admin().http());
      browser.awaitText(
          "main", "Healthy", "Nothing is stored yet", "No buckets yet", "No runs yet");

      storeCopies(server);
      browser.press("#run");

      browser.awaitText("#space", "16 objects", "93.8%");
      browser.awaitText("#runs", "Run 1", "done");
      browser.awaitText("#buckets", "photos", "cdc", "1.53 MiB");
      browser.awaitText("#space-chart", "1.53 MiB");
      assertThat(browser.findAll(".tile.up")).hasSize(4);
      assertThat(browser.complaints()).isEmpty();
    }
  }

  private void storeCopies(TestServer server) {
    server.s3().makeBucket("photos");
    IntStream.range(0, 16).forEach(copy -> server.s3().put("photos", "cat-" + copy, content));
  }
}
