package io.onefold.systemtest.format;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.onefold.core.admin.JobResult;
import io.onefold.core.manifest.ManifestEntry;
import io.onefold.disk.DurableFiles;
import io.onefold.systemtest.audit.CatalogTestClient;
import io.onefold.systemtest.audit.NodeAudit;
import io.onefold.systemtest.harness.CommandResult;
import io.onefold.systemtest.harness.InProcessServer;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * {@code onefold rebuild-index} on a real server with one replica, whose data began in format 1.
 */
class RebuildIndexTest {
  @TempDir Path folder;

  @Test
  void afterAnUpgradeThePacksAndTheCatalogAreEnough() throws IOException {
    FormatFixture fixture = FormatFixture.unpack("format-1.zip", folder);
    List<Path> nodes = DurableFiles.list(fixture.data().resolve("nodes"));
    assertThat(rebuild(nodes.get(0)).errorLine()).contains("has format 1", "Nothing was changed");
    assertThat(rebuild(fixture.data()).errorLine()).contains("not a node folder");

    try (InProcessServer server = InProcessServer.start(fixture.data(), "--grace=0s")) {
      server.command("upgrade").ok();
      assertThat(rebuild(nodes.get(0)).errorLine()).contains("another process uses");
      server.admin().reclaim();
      long stored = server.admin().stats().storedBytes();
      server.s3().put("cdc", "deleted", new byte[] {1, 2, 3});
      server.s3().delete("cdc", "deleted");
      server.stop();
      for (Path node : nodes) {
        DurableFiles.delete(node.resolve("index"));
        assertThat(rebuild(node).ok()).startsWith("Rebuilt the index").doesNotContain("Damaged");
      }

      assertThat(
              CommandResult.ofCommand(Map.of(), "rebuild-index", "--json", nodes.get(0).toString())
                  .ok())
          .contains("\"damagedBytes\" : 0", "index.old");

      server.restart();

      fixture.assertReads(server);
      await()
          .atMost(Duration.ofMinutes(1))
          .untilAsserted(
              () ->
                  assertThat(server.admin().http().get("/metrics").text())
                      .contains("onefold_rebuilding_nodes 0"));
      assertThat(server.admin().stats().warnings()).isEmpty();
      JobResult.Scrubbed scrubbed = server.admin().scrub();
      assertThat(List.of(scrubbed.damaged(), scrubbed.repairedCounts())).containsOnly(0L);
      List<ManifestEntry> entries;
      try (CatalogTestClient catalog = CatalogTestClient.to(server)) {
        entries = catalog.settle(server.admin());
      }
      assertThat(server.admin().stats().storedBytes()).isEqualTo(stored);
      fixture.assertReads(server);
      server.stop();
      NodeAudit.requireExact(fixture.data(), entries);
    }
  }

  private static CommandResult rebuild(Path node) {
    return CommandResult.ofCommand(Map.of(), "rebuild-index", node.toString());
  }
}
