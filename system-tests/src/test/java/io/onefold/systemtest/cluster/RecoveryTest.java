package io.onefold.systemtest.cluster;

import static io.onefold.systemtest.dedup.SeededObjects.MIB;
import static io.onefold.systemtest.dedup.SeededObjects.noise;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.onefold.core.admin.JobResult;
import io.onefold.disk.DurableFiles;
import io.onefold.systemtest.dedup.SeededObjects;
import io.onefold.systemtest.harness.InProcessServer;
import io.onefold.systemtest.harness.TestServer;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Damage, full disks and restores, within one process. */
class RecoveryTest {
  @TempDir Path folder;

  private InProcessServer start(String... flags) {
    List<String> all = new ArrayList<>(List.of("--grace", "0s", "--dedup-every", "off"));
    all.addAll(List.of(flags));
    return InProcessServer.start(folder.resolve("data"), all.toArray(String[]::new));
  }

  private static void damageFirstBlock(TestServer server, String node) throws IOException {
    Path pack =
        DurableFiles.list(server.data().resolve("nodes").resolve(node).resolve("packs")).get(0);
    try (RandomAccessFile file = new RandomAccessFile(pack.toFile(), "rw")) {
      file.seek(200);
      file.writeLong(0);
    }
  }

  @Test
  void readsAndScrubRepairFromAReplicaAndScrubNamesWhatIsLost() throws IOException {
    try (InProcessServer server = start("--nodes", "2", "--replicas", "2")) {
      SeededObjects objects = new SeededObjects(server, "data");
      objects.put(server, "object", noise(1, 100_000));
      objects.put(server, "other", noise(2, 100_000));
      Path packs = server.data().resolve("nodes/000/packs");
      long size = DurableFiles.size(packs);
      damageFirstBlock(server, "000");
      await()
          .untilAsserted(
              () -> {
                objects.assertIntact(server);
                assertThat(DurableFiles.size(packs)).isGreaterThan(size);
              });
      damageFirstBlock(server, "001");
      assertThat(server.admin().scrub())
          .extracting(JobResult.Scrubbed::damaged, JobResult.Scrubbed::repaired)
          .containsExactly(1L, 1L);
      assertThat(server.admin().scrub().damaged()).isZero();

      objects.delete(server, "other");
      server.admin().reclaim();
      damageFirstBlock(server, "000");
      damageFirstBlock(server, "001");
      assertThat(server.admin().scrub().lostObjects()).containsExactly("data/object");
      assertThat(server.s3().http().get("/data/object").status()).isEqualTo(500);
    }
  }

  @Test
  void aFullClusterWarnsRefusesWritesAndTakesThemAgainAfterADelete() {
    try (InProcessServer server = start("--nodes", "2", "--node-capacity", "16MiB")) {
      SeededObjects objects = new SeededObjects(server, "data");
      objects.put(server, "kept", noise(0, MIB));
      int count = 0;
      while (count < 400
          && server
                  .s3()
                  .http()
                  .send("PUT", "/data/filler" + count, noise(count + 1, 100_000))
                  .status()
              == 200) {
        count++;
      }
      assertThat(count).isBetween(250, 330);
      assertThat(server.admin().stats().warnings()).anyMatch(line -> line.contains("nearly full"));
      objects.assertIntact(server);
      IntStream.range(0, count)
          .filter(i -> i % 2 == 0)
          .forEach(i -> server.s3().delete("data", "filler" + i));
      server.admin().reclaim();
      assertThat(server.admin().stats().warnings()).isEmpty();
      objects.put(server, "more", noise(-1, 4 * MIB));
      objects.assertIntact(server);
    }
  }

  @Test
  void aRestoredCatalogDeletesNothingUntilAcceptedAndFindsWhatHasMoved() {
    try (InProcessServer server = start("--nodes", "8")) {
      SeededObjects objects = new SeededObjects(server, "data");
      objects.putAll(server, "version", SeededObjects.versions(1, 4, 3 * MIB));
      objects.put(server, "deleted-later", noise(2, 50_000));
      String backup = folder.resolve("backup").toString();
      assertThat(server.command("catalog", "backup", backup).status()).isZero();
      assertThat(server.admin().run().total().extentsMoved()).isPositive();
      objects.delete(server, "deleted-later");
      server.s3().put("data", "written-later", noise(3, MIB));
      server.admin().reclaim();
      long stored = server.admin().stats().storedBytes();
      server.stop();

      DurableFiles.delete(server.data().resolve("catalog"));
      assertThatThrownBy(server::launch).hasMessageContaining("the catalog is empty");
      assertThat(
              server
                  .command("catalog", "restore", backup, "--data", server.data().toString())
                  .status())
          .isZero();
      server.restart();
      assertThat(server.admin().http().send("POST", "/api/v1/reclaim", "").status()).isEqualTo(409);
      assertThat(server.admin().stats().storedBytes()).isEqualTo(stored);

      assertThat(server.admin().finish("/catalog/accept", "").path("lostObjects").toString())
          .isEqualTo("[\"data/deleted-later\"]");
      await()
          .atMost(Duration.ofMinutes(1))
          .untilAsserted(
              () -> {
                server.admin().reclaim();
                assertThat(server.admin().stats().storedBytes()).isEqualTo(stored - MIB);
              });
      objects.assertIntact(server);
    }
  }
}
