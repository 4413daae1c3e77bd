package io.onefold.systemtest.dedup;

import static io.onefold.systemtest.dedup.SeededObjects.MIB;
import static io.onefold.systemtest.dedup.SeededObjects.noise;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.onefold.admin.json.AdminJsonConventions;
import io.onefold.admin.json.DedupRunJson;
import io.onefold.core.admin.DedupHintKind;
import io.onefold.core.admin.RunTotals;
import io.onefold.core.catalog.ObjectQuery;
import io.onefold.core.namespace.ObjectName;
import io.onefold.core.namespace.RequestedRange;
import io.onefold.disk.DurableFiles;
import io.onefold.systemtest.audit.CatalogTestClient;
import io.onefold.systemtest.harness.AdminTestClient;
import io.onefold.systemtest.harness.InProcessServer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;

/** Checks what the resemblance hint saves, on one server of 8 nodes that each test leaves empty. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class PatchesTest {
  private static final int SIZE = 2 * MIB;
  private static final List<byte[]> NIGHTS = nights();
  private static final byte[] SMALL = noise(2, 100_000);

  private final AtomicInteger buckets = new AtomicInteger();
  private Path folder;
  private InProcessServer server;
  private AdminTestClient admin;
  private SeededObjects objects;
  private String bucket;

  @BeforeAll
  void start(@TempDir Path temporary) {
    folder = temporary;
    server =
        InProcessServer.start(
            folder.resolve("data"), "--nodes", "8", "--grace", "0s", "--dedup-every", "off");
    admin = server.admin();
  }

  @AfterAll
  void stop() {
    server.close();
  }

  @BeforeEach
  void makeBucket() {
    bucket = "bucket-" + buckets.incrementAndGet();
    objects = new SeededObjects(server, bucket);
  }

  @AfterEach
  void everythingReadsAndAReclaimAloneLeavesNothing() {
    objects.assertIntact(server);
    objects.delete(server, "");
    admin.reclaim();
    assertThat(stored()).isZero();
  }

  @Test
  void oneRunSavesWhatTheEstimateSaidAndALaterCopyCostsNothing() {
    putNights();
    long before = stored();
    DedupRunJson estimate =
        AdminJsonConventions.mapper()
            .convertValue(admin.finish("/dedup/runs", "{\"dryRun\": true}"), DedupRunJson.class);
    assertThat(stored()).isEqualTo(before);
    DedupRunJson run = admin.run();
    long patched = stored();
    assertThat(patched).isLessThan(SIZE * 12L / 10).isEqualTo(before - run.total().bytesFreed());
    assertThat(estimate.total().bytesFreed())
        .isCloseTo(run.total().bytesFreed(), withinPercentage(3));
    assertThat(estimate.total().bytesSent())
        .isCloseTo(run.total().bytesSent(), withinPercentage(25));
    assertThat(admin.run().total())
        .extracting(RunTotals::hints, RunTotals::extentsMoved)
        .containsExactly(0L, 0L);
    assertThat(
            server
                .s3()
                .http()
                .send("GET", "/" + bucket + "/night3", "", "Range", "bytes=1000000-1004095")
                .bytes())
        .isEqualTo(Arrays.copyOfRange(NIGHTS.get(3), 1_000_000, 1_004_096));

    objects.putAll(server, "again", NIGHTS.subList(1, NIGHTS.size()));
    assertThat(admin.run(DedupHintKind.SWEEP).total().bytesSent()).isZero();
    assertThat(stored()).isEqualTo(patched);
  }

  @Test
  void basesOutliveTheirObjectUntilTheyNoLongerPay() {
    for (int night = 0; night < NIGHTS.size(); night++) {
      objects.put(server, "night" + night, NIGHTS.get(night));
      admin.run();
    }
    objects.delete(server, "night0");
    admin.reclaim();
    admin.run();
    assertThat(stored()).isLessThan(SIZE * 13L / 10);
    objects.assertIntact(server);

    objects.put(server, "short", Arrays.copyOfRange(NIGHTS.get(1), 500_000, 550_000));
    admin.run();
    objects.delete(server, "night");
    admin.reclaim();
    admin.run();
    assertThat(stored()).isEqualTo(50_000);
  }

  @Test
  void aBucketWithoutDeltasStaysPlainUntilThePolicyIsApplied() {
    objects.put(server, "night0", NIGHTS.get(0));
    objects.put(server, "night1", NIGHTS.get(1));
    admin.run();
    assertThat(isPatched("night1")).isTrue();

    assertThat(server.command("policy", bucket, "--deltas", "false").ok()).contains("false");
    server
        .s3()
        .http()
        .send("PUT", "/" + bucket + "/copy", "", "x-amz-copy-source", "/" + bucket + "/night1")
        .ok();
    objects.put(server, "night2", NIGHTS.get(2));
    admin.run();
    assertThat(List.of("copy", "night2")).noneMatch(this::isPatched);
    assertThat(server.command("policy", bucket, "--apply").ok()).contains("2 objects");
    admin.run();
    assertThat(isPatched("night1")).isFalse();

    // Its extents have been bases. Whether they stay plain would depend on where their copies land.
    objects.delete(server, "night0");
    admin.reclaim();
    server.command("policy", bucket, "--deltas", "true", "--apply").ok();
    admin.run();
    admin.reclaim();
    long patched = stored();
    server.s3().delete(bucket, "copy");
    assertThat(patched).isLessThan(SIZE * 13L / 10);
  }

  @Test
  void noPatchCrossesAScope() {
    objects.put(server, "shared", NIGHTS.get(0));
    admin.setPolicy(bucket, "scope", "bucket");
    objects.put(server, "private", NIGHTS.get(1));
    objects.put(server, "private-too", NIGHTS.get(2));
    admin.run();
    assertThat(isPatched("private")).isFalse();
    assertThat(isPatched("private-too")).isTrue();
  }

  @Test
  void anOlderCatalogFindsPatchesAndTheirSealedBases() {
    putNights();
    objects.put(server, "small0", SMALL);
    objects.put(server, "small1", edited(SMALL));
    String backup = folder.resolve("backup").toString();
    server.command("catalog", "backup", backup).ok();
    admin.run();
    // Only its fingerprint leads to this patch, once the manifest that the backup names is gone.

    objects.put(server, "small1", edited(SMALL));
    admin.run();
    admin.send("PUT", "/redundancy", "{\"code\": \"2+1\"}");
    admin.finish("/seal", "");
    objects.delete(server, "night0");
    admin.reclaim();
    server.stop();

    DurableFiles.delete(server.data().resolve("catalog"));
    server.command("catalog", "restore", backup, "--data", server.data().toString()).ok();
    server.restart();
    assertThat(admin.finish("/catalog/accept", "").path("lostObjects"))
        .allMatch(lost -> lost.asText().endsWith("night0"));
    server.s3().delete(bucket, "night0");
    admin.reclaim();
    assertThat(isPatched("night4")).isTrue();
    assertThat(admin.scrub().lostObjects()).isEmpty();
  }

  private static byte[] edited(byte[] bytes) {
    byte[] copy = bytes.clone();
    for (int at = 0; at < copy.length; at += 4096) {
      copy[at] ^= 1;
    }
    return copy;
  }

  private void putNights() {
    IntStream.range(0, NIGHTS.size())
        .forEach(night -> objects.put(server, "night" + night, NIGHTS.get(night)));
  }

  private long stored() {
    return admin.stats().storedBytes();
  }

  private boolean isPatched(String key) {
    try (CatalogTestClient client = CatalogTestClient.to(server)) {
      return client
          .catalog()
          .query(
              new ObjectQuery.Read(
                  new ObjectName(bucket, key), Optional.empty(), new RequestedRange.Whole(), true))
          .slice()
          .orElseThrow()
          .firstExtents()
          .stream()
          .anyMatch(extent -> extent.patch().isPresent());
    }
  }

  /**
   * Each night changes most blocks, but not all, so that runs also cut extents. The bytes compress
   * to half.
   */
  private static List<byte[]> nights() {
    Random random = new Random(1);
    byte[] table = noise(1, SIZE);
    IntStream.range(0, SIZE).forEach(at -> table[at] &= 0x0F);
    List<byte[]> nights = new ArrayList<>();
    while (nights.size() < 5) {
      nights.add(table.clone());
      random.ints(150, 0, SIZE).forEach(at -> table[at] ^= 1);
    }
    return nights;
  }
}
