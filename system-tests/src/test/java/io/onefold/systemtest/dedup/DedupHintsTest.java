package io.onefold.systemtest.dedup;

import static io.onefold.systemtest.dedup.SeededObjects.MIB;
import static io.onefold.systemtest.dedup.SeededObjects.noise;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;
import static org.awaitility.Awaitility.await;

import io.onefold.admin.json.AdminJsonConventions;
import io.onefold.admin.json.DedupRunJson;
import io.onefold.core.admin.DedupHintKind;
import io.onefold.core.admin.RunTotals;
import io.onefold.disk.DurableFiles;
import io.onefold.systemtest.harness.AdminTestClient;
import io.onefold.systemtest.harness.HttpResult;
import io.onefold.systemtest.harness.InProcessServer;
import java.nio.file.Path;
import java.util.Base64;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;

/**
 * Checks which duplicates each hint finds, on one server of 16 nodes that each test leaves empty.
 */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class DedupHintsTest {
  private final AtomicInteger buckets = new AtomicInteger();
  private InProcessServer server;
  private AdminTestClient admin;
  private SeededObjects objects;
  private String bucket;

  @BeforeAll
  void start(@TempDir Path folder) {
    server =
        InProcessServer.start(
            folder.resolve("data"), "--nodes", "16", "--grace", "0s", "--dedup-every", "off");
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
  void everythingReadsAndDeletingItLeavesNothing() {
    admin.reclaim();
    objects.assertIntact(server);
    objects.delete(server, "");
    admin.reclaim();
    assertThat(admin.stats().storedBytes()).isZero();
    assertThat(DurableFiles.list(server.data().resolve("nodes")))
        .hasSize(16)
        .allSatisfy(node -> assertThat(DurableFiles.list(node.resolve("packs"))).isEmpty());
  }

  private long stored() {
    return admin.stats().storedBytes();
  }

  private static List<byte[]> distinct(int count, int length) {
    return IntStream.range(0, count).mapToObj(seed -> noise(seed, length)).toList();
  }

  @Test
  void refcountFindsWhatIsPopularAndSweepTheRest() {
    admin.setPolicy(bucket, "chunking", "whole");
    objects.putAll(server, "popular", Collections.nCopies(17, noise(-1, 100_000)));
    objects.putAll(server, "left", distinct(60, 1000));
    objects.putAll(server, "right", distinct(60, 1000));
    long before = stored();

    DedupRunJson refcount = admin.run(DedupHintKind.REFCOUNT);
    assertThat(stored())
        .isBetween(100_000 + 61_000L, 100_000 + 120_000L)
        .isEqualTo(before - refcount.total().bytesFreed());
    assertThat(admin.run(DedupHintKind.REFCOUNT).total().hints()).isZero();

    DedupRunJson sweep = admin.run(DedupHintKind.SWEEP);
    assertThat(stored()).isEqualTo(160_000);
    assertThat(refcount.total().bytesSent() + sweep.total().bytesSent()).isZero();
  }

  @Test
  void similarityFindsEditedCopiesAsTheEstimateSaidWhileReadersGoOn() {
    objects.putAll(server, "version", SeededObjects.versions(1, 6, 6 * MIB));
    long before = stored();
    DedupRunJson estimate =
        AdminJsonConventions.mapper()
            .convertValue(admin.finish("/dedup/runs", "{\"dryRun\": true}"), DedupRunJson.class);
    assertThat(stored()).isEqualTo(before);

    CompletableFuture<DedupRunJson> run = CompletableFuture.supplyAsync(admin::run);
    while (!run.isDone()) {
      objects.assertIntact(server);
    }
    long freed = run.join().total().bytesFreed();
    assertThat(freed)
        .isEqualTo(before - stored())
        .isGreaterThan((before - objects.oneNodeBytesOfAll()) * 95 / 100);
    assertThat(estimate.total().bytesFreed()).isCloseTo(freed, withinPercentage(10));
    assertThat(run.join().total().bytesSent()).isLessThan(freed);
    assertThat(admin.run().total())
        .extracting(RunTotals::hints, RunTotals::extentsMoved)
        .containsExactly(0L, 0L);
  }

  @Test
  void aLittleNewDataIsMatchedAgainstAllOldDataForLittleCost() {
    objects.putAll(server, "old", distinct(600, 100));
    List<byte[]> versions = SeededObjects.versions(2, 3, MIB);
    objects.putAll(server, "version", versions.subList(0, 2));
    admin.run();
    objects.put(server, "again", noise(7, 100));
    objects.put(server, "edited", versions.get(2));
    long before = stored();
    DedupRunJson run = admin.run();
    assertThat(run.total().hints()).isLessThan(100);
    assertThat(run.total().bytesFreed())
        .isGreaterThanOrEqualTo((before - objects.oneNodeBytesOfAll()) * 8 / 10);
  }

  @Test
  void aBucketsOwnScopeAndDedupOffShareNothing() {
    byte[] content = noise(3, 300_000);
    objects.putAll(server, "shared", List.of(content, content));
    objects.put(server, "off1", content, "x-onefold-dedup", "off");
    objects.put(server, "off2", content, "x-onefold-dedup", "off");
    admin.setPolicy(bucket, "scope", "bucket");
    objects.putAll(server, "private", List.of(content, content));
    admin.run();
    assertThat(stored()).isEqualTo(4L * content.length);
  }

  @Test
  void aSmallDeleteFreesItsSpace() {
    objects.putAll(server, "kept", distinct(8, 2 * MIB));
    objects.put(server, "doomed", noise(-2, MIB));
    admin.reclaim();
    long before = admin.stats().diskBytes();
    objects.delete(server, "doomed");
    admin.reclaim();
    assertThat(before - admin.stats().diskBytes()).isGreaterThan(MIB * 9L / 10);
  }

  @Test
  void theBytesOfARefusedUploadAreCollected() {
    objects.put(server, "kept", noise(4, 1000));
    String wrongDigest = Base64.getEncoder().encodeToString(new byte[16]);
    HttpResult answer =
        server
            .s3()
            .http()
            .send("PUT", "/" + bucket + "/kept", noise(5, 8 * MIB), "Content-MD5", wrongDigest);
    assertThat(answer.status()).isEqualTo(400);
    await()
        .untilAsserted(
            () -> {
              admin.reclaim();
              assertThat(stored()).isEqualTo(1000);
            });
  }
}
