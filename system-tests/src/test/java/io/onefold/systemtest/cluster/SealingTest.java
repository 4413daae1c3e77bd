package io.onefold.systemtest.cluster;

import static io.onefold.systemtest.dedup.SeededObjects.MIB;
import static io.onefold.systemtest.dedup.SeededObjects.noise;
import static java.util.Comparator.comparingLong;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import io.onefold.core.admin.ClusterStats;
import io.onefold.core.admin.DedupHintKind;
import io.onefold.core.admin.JobResult;
import io.onefold.disk.DurableFiles;
import io.onefold.systemtest.audit.PackDamage;
import io.onefold.systemtest.dedup.SeededObjects;
import io.onefold.systemtest.harness.InProcessServer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.Predicate;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Sealed data in a real server, through S3 and the commands. */
class SealingTest {
  private static final int NODES = 8;

  @TempDir Path folder;
  private InProcessServer server;
  private SeededObjects objects;

  @BeforeEach
  void start() {
    server =
        InProcessServer.start(
            folder.resolve("data"),
            "--nodes=" + NODES,
            "--replicas=3",
            "--grace=0s",
            "--dedup-every=off");
    objects = new SeededObjects(server, "data");
  }

  @AfterEach
  void stop() {
    server.close();
  }

  @Test
  void sealedDataOutlivesDamageADrainAndALostIndexAndGivesItsSpaceBack() {
    assertThat(server.command("seal").err()).contains("redundancy --code");
    assertThat(server.command("redundancy", "--code", "8+2").err()).contains("needs 10 nodes");
    assertThat(server.command("redundancy", "--code", "4+2").ok())
        .contains("1.50 times", "any 2 nodes");
    byte[] content = noise(1, 3 * MIB);
    objects.put(server, "object", content);
    objects.putAll(server, "version", SeededObjects.versions(2, 3, 2 * MIB));
    server.admin().run(DedupHintKind.SWEEP, DedupHintKind.SIMILARITY);
    assertThat(server.command("seal").ok()).startsWith("Sealed ");
    objects.put(server, "again", content);
    server.admin().run(DedupHintKind.SWEEP, DedupHintKind.SIMILARITY);
    server.admin().reclaim();
    assertThat(server.admin().stats().storedBytes())
        .isBetween(
            objects.oneNodeBytesOfAll() * 150 / 100, objects.oneNodeBytesOfAll() * 160 / 100);
    assertThat(server.command("status").ok()).contains("With 4+2", "extents sealed");

    readsRangesThroughDamageAndScrubs(content);
    String drained =
        server.admin().stats().nodes().stream()
            .max(comparingLong(ClusterStats.Node::extents))
            .orElseThrow()
            .id()
            .toString();
    server.command("drain", drained).ok();
    rebuildsEveryIndex();

    objects.delete(server, "");
    server.admin().reclaim();
    assertThat(server.admin().stats().storedBytes()).isZero();
    assertThat(PackDamage.packsIn(server.data())).isEmpty();
  }

  /** Two nodes lose their packs, so some blocks have just enough fragments. */
  private void readsRangesThroughDamageAndScrubs(byte[] content) {
    Random random = new Random(1);
    packsOf("000").forEach(pack -> PackDamage.REMOVED.applyTo(pack, random));
    packsOf("001").forEach(pack -> PackDamage.TRUNCATED.applyTo(pack, random));
    for (int from = 0; from < content.length - 70_000; from += 500_001) {
      assertThat(
              server
                  .s3()
                  .http()
                  .get("/data/object", "Range", "bytes=" + from + "-" + (from + 69_999))
                  .bytes())
          .isEqualTo(Arrays.copyOfRange(content, from, from + 70_000));
    }
    JobResult.Scrubbed scrubbed = server.admin().scrub();
    assertThat(scrubbed.damaged()).isPositive().isEqualTo(scrubbed.repaired());
    assertThat(scrubbed.lostObjects()).isEmpty();
    assertThat(server.admin().scrub().damaged()).isZero();
    objects.assertIntact(server);
  }

  private void rebuildsEveryIndex() {
    server.stop();
    for (Path node : DurableFiles.list(server.data().resolve("nodes"))) {
      DurableFiles.delete(node.resolve("index"));
      server.command("rebuild-index", node.toString()).ok();
    }
    server.restart();
    objects.assertIntact(server);
    await()
        .atMost(Duration.ofMinutes(2))
        .untilAsserted(() -> assertThat(server.admin().stats().warnings()).isEmpty());
    assertThat(server.admin().scrub().damaged()).isZero();
  }

  private List<Path> packsOf(String node) {
    return DurableFiles.list(server.data().resolve("nodes").resolve(node).resolve("packs"));
  }

  @Test
  void aSealObeysTheDaemonsPauseLimitAndCancel() {
    objects.put(server, "object", noise(1, MIB));
    server.command("redundancy", "--code", "4+2").ok();

    server.command("dedup", "pause").ok();
    server.command("seal", "--no-wait").ok();
    awaitLatestJob(job -> job.path("state").asText().equals("paused"));
    assertThat(server.command("dedup", "cancel").ok()).contains("The seal", "is cancelled");
    assertThat(server.admin().get("/stats").findValue("sealedExtents").asLong()).isZero();

    // At this limit the job would wait for days after its first page.
    server.command("dedup", "limit", "--bytes", "1").ok();
    server.command("dedup", "resume").ok();
    server.command("seal", "--no-wait").ok();
    awaitLatestJob(job -> job.path("extentsSealed").asLong() > 0);
    assertThat(server.command("dedup", "cancel").ok()).contains("The seal", "is cancelled");
    objects.assertIntact(server);
  }

  private void awaitLatestJob(Predicate<JsonNode> condition) {
    await()
        .atMost(Duration.ofMinutes(1))
        .until(() -> server.admin().get("/jobs").path(0), condition);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aCatalogFromBeforeTheSealFindsTheFragments(boolean backupHasCode) {
    objects.putAll(server, "version", SeededObjects.versions(1, 3, MIB));
    server.command("redundancy", "--code", backupHasCode ? "4+2" : "off").ok();
    String backup = folder.resolve("backup").toString();
    server.command("catalog", "backup", backup).ok();
    server.command("redundancy", "--code", "4+2").ok();
    server.command("seal").ok();
    server.admin().run();
    server.admin().reclaim();
    server.stop();

    DurableFiles.delete(server.data().resolve("catalog"));
    server.command("catalog", "restore", backup, "--data", server.data().toString()).ok();
    server.restart();
    assertThat(server.admin().finish("/catalog/accept", "").path("lostObjects")).isEmpty();
    await().atMost(Duration.ofMinutes(1)).untilAsserted(() -> server.admin().reclaim());
    objects.assertIntact(server);
    assertThat(server.admin().scrub().damaged()).isZero();
  }
}
