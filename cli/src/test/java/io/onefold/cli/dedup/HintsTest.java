package io.onefold.cli.dedup;

import static io.onefold.cli.dedup.Corpus.MIB;
import static io.onefold.cli.dedup.Corpus.noise;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;
import static org.awaitility.Awaitility.await;

import io.onefold.cli.harness.AdminPort;
import io.onefold.cli.harness.Answer;
import io.onefold.cli.harness.LocalServer;
import io.onefold.core.admin.Hint;
import io.onefold.core.admin.Tally;
import io.onefold.disk.Folders;
import io.onefold.gateway.admin.view.Json;
import io.onefold.gateway.admin.view.RunView;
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

/** What runs find, on one server of 16 nodes that each test leaves empty. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class HintsTest {
  private final AtomicInteger buckets = new AtomicInteger();
  private LocalServer server;
  private AdminPort admin;
  private Corpus corpus;
  private String bucket;

  @BeforeAll
  void start(@TempDir Path folder) {
    server =
        LocalServer.start(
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
    corpus = new Corpus(server, bucket);
  }

  @AfterEach
  void everythingReadsAndDeletingItLeavesNothing() {
    admin.reclaim();
    corpus.assertIntact(server);
    corpus.delete(server, "");
    admin.reclaim();
    assertThat(admin.stats().storedBytes()).isZero();
    assertThat(Folders.list(server.data().resolve("nodes")))
        .hasSize(16)
        .allSatisfy(node -> assertThat(Folders.list(node.resolve("packs"))).isEmpty());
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
    corpus.putAll(server, "popular", Collections.nCopies(17, noise(-1, 100_000)));
    corpus.putAll(server, "left", distinct(60, 1000));
    corpus.putAll(server, "right", distinct(60, 1000));
    long before = stored();

    RunView refcount = admin.run(Hint.REFCOUNT);
    assertThat(stored())
        .isBetween(100_000 + 61_000L, 100_000 + 120_000L)
        .isEqualTo(before - refcount.total().bytesFreed());
    assertThat(admin.run(Hint.REFCOUNT).total().hints()).isZero();

    RunView sweep = admin.run(Hint.SWEEP);
    assertThat(stored()).isEqualTo(160_000);
    assertThat(refcount.total().bytesSent() + sweep.total().bytesSent()).isZero();
  }

  @Test
  void similarityFindsEditedCopiesAsTheEstimateSaidWhileReadersGoOn() {
    corpus.putAll(server, "version", Corpus.versions(1, 6, 6 * MIB));
    long before = stored();
    RunView estimate =
        Json.mapper()
            .convertValue(admin.finish("/dedup/runs", "{\"dryRun\": true}"), RunView.class);
    assertThat(stored()).isEqualTo(before);

    CompletableFuture<RunView> run = CompletableFuture.supplyAsync(admin::run);
    while (!run.isDone()) {
      corpus.assertIntact(server);
    }
    long freed = run.join().total().bytesFreed();
    assertThat(freed)
        .isEqualTo(before - stored())
        .isGreaterThan((before - corpus.oneNodeBytesOfAll()) * 95 / 100);
    assertThat(estimate.total().bytesFreed()).isCloseTo(freed, withinPercentage(10));
    assertThat(run.join().total().bytesSent()).isLessThan(freed);
    assertThat(admin.run().total())
        .extracting(Tally::hints, Tally::extentsMoved)
        .containsExactly(0L, 0L);
  }

  @Test
  void aLittleNewDataIsMatchedAgainstAllOldDataForLittleCost() {
    corpus.putAll(server, "old", distinct(600, 100));
    List<byte[]> versions = Corpus.versions(2, 3, MIB);
    corpus.putAll(server, "version", versions.subList(0, 2));
    admin.run();
    corpus.put(server, "again", noise(7, 100));
    corpus.put(server, "edited", versions.get(2));
    long before = stored();
    RunView run = admin.run();
    assertThat(run.total().hints()).isLessThan(100);
    assertThat(run.total().bytesFreed())
        .isGreaterThanOrEqualTo((before - corpus.oneNodeBytesOfAll()) * 8 / 10);
  }

  @Test
  void aBucketsOwnScopeAndDedupOffShareNothing() {
    byte[] content = noise(3, 300_000);
    corpus.putAll(server, "shared", List.of(content, content));
    corpus.put(server, "off1", content, "x-onefold-dedup", "off");
    corpus.put(server, "off2", content, "x-onefold-dedup", "off");
    admin.setPolicy(bucket, "scope", "bucket");
    corpus.putAll(server, "private", List.of(content, content));
    admin.run();
    assertThat(stored()).isEqualTo(4L * content.length);
  }

  @Test
  void deletingALittleGivesItBack() {
    corpus.putAll(server, "kept", distinct(8, 2 * MIB));
    corpus.put(server, "doomed", noise(-2, MIB));
    admin.reclaim();
    long before = admin.stats().diskBytes();
    corpus.delete(server, "doomed");
    admin.reclaim();
    assertThat(before - admin.stats().diskBytes()).isGreaterThan(MIB * 9L / 10);
  }

  @Test
  void theBytesOfARefusedUploadAreSwept() {
    corpus.put(server, "kept", noise(4, 1000));
    String wrongDigest = Base64.getEncoder().encodeToString(new byte[16]);
    Answer answer =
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
