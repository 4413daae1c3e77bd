package io.onefold.systemtest.admin;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.onefold.cli.Main;
import io.onefold.cli.input.Environment;
import io.onefold.cli.output.Terminal;
import io.onefold.core.admin.ClusterStats;
import io.onefold.core.admin.DedupHintKind;
import io.onefold.core.admin.DedupRunRequest;
import io.onefold.core.admin.JobProgress;
import io.onefold.core.admin.JobResult;
import io.onefold.core.admin.MoveRateLimit;
import io.onefold.core.admin.NodeAvailability;
import io.onefold.core.admin.NodeFailure;
import io.onefold.core.admin.WorkState;
import io.onefold.core.catalog.AccessKeyQuery;
import io.onefold.core.namespace.AccessKey;
import io.onefold.disk.DurableFiles;
import io.onefold.systemtest.harness.CommandResult;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CommandsTest {
  private final FakeAdminServer admin = new FakeAdminServer();
  private final FakeCluster cluster = admin.cluster;

  @TempDir Path folder;

  @AfterEach
  void stop() {
    admin.close();
  }

  @Test
  void statusSplitsTheSavings() {
    assertThat(admin.command("status").ok())
        .contains(
            FakeCluster.NODE.toString(),
            "deduplication saved 2.0 MiB (50.0%)",
            "compression saved 1.0 MiB (50.0%)",
            "Healthy: 1 of 1 node up")
        .containsIgnoringWhitespaces("photos 2 4.0 MiB 1.0 MiB 10.0 MiB 50.0%");
    assertThat(admin.command("status", "--json").ok())
        .isEqualToIgnoringWhitespace(admin.http.get("/api/v1/stats").text());
  }

  @Test
  void aQuotaIsSetShownAndRemoved() {
    admin.command("quota", "photos", "2GiB").ok();

    assertThat(admin.command("quota", "photos").ok()).contains("photos", "2.0 GiB");
    assertThat(admin.http.get("/api/v1/buckets").json().get(0).path("quotaBytes").asLong())
        .isEqualTo(2L << 30);
    assertThat(admin.command("quota", "photos", "off").ok()).contains("none");
    assertThat(admin.command("quota", "absent", "1").errorLine()).contains("no bucket 'absent'");
    assertThat(admin.command("quota", "absent").errorLine()).contains("no bucket 'absent'");
  }

  @Test
  void whatANodeThatIsDownHoldsIsNoSaving() {
    cluster.stats =
        new ClusterStats(
            2,
            4 << 20,
            0,
            0,
            1,
            3,
            2,
            2,
            List.of(FakeCluster.node(FakeCluster.NODE, "a", NodeAvailability.DOWN)),
            List.of("a disk is failing"),
            List.of(),
            new ClusterStats.Protection("off", 0, 3, 2, 90L));

    assertThat(admin.command("status").ok())
        .contains("Needs attention", "3 extents under-replicated", "a disk is failing")
        .doesNotContain("saved");
  }

  @Test
  void anEstimateIsADryRunOfTheGivenHints() {
    CompletableFuture<CommandResult> estimate =
        admin.meanwhile(() -> admin.command("dedup", "estimate", "--hints", "sweep"));
    cluster.endRun(WorkState.DONE);

    assertThat(estimate.join().ok()).contains("a run would free 3.0 MiB");
    assertThat(cluster.daemon().runs().get(0).request())
        .isEqualTo(new DedupRunRequest(List.of(DedupHintKind.SWEEP), true));
  }

  @Test
  void aRunThatFailsFailsTheCommand() {
    CompletableFuture<CommandResult> run = admin.meanwhile(() -> admin.command("dedup", "run"));
    cluster.endRun(WorkState.FAILED, "the disk is full");

    assertThat(run.join().errorLine()).isEqualTo("onefold: run 1 failed: the disk is full");
    assertThat(admin.command("dedup", "history").ok()).contains("failed", "the disk is full");
  }

  @Test
  void aTerminalShowsProgressAndClearsIt() {
    StringWriter screen = new StringWriter();
    Terminal terminal =
        new Terminal(
            new PrintWriter(new StringWriter()),
            new PrintWriter(screen),
            true,
            new Environment(Map.of()));
    CompletableFuture<Integer> run =
        admin.meanwhile(
            () -> Main.run(terminal, "dedup", "run", "--admin-url", "localhost:" + admin.port));

    await()
        .until(
            () ->
                screen
                    .toString()
                    .contains("run 1, refcount: 4,500 hints, 284 moved, 3.0 MiB freed"));
    cluster.endRun(WorkState.DONE);

    assertThat(run.join()).isZero();
    assertThat(screen.toString()).endsWith("\r\033[K");
  }

  @Test
  void aRunIsPausedLimitedResumedAndCancelled() {
    admin.command("dedup", "run", "--no-wait").ok();
    admin.command("dedup", "pause").ok();
    assertThat(admin.command("dedup", "history", "1").ok()).contains("Run 1 is paused");

    admin.command("dedup", "limit", "--bytes", "50MiB", "--moves", "9").ok();
    admin.command("dedup", "limit", "--moves", "off").ok();
    admin.command("dedup", "resume").ok();

    assertThat(admin.command("dedup", "cancel").ok()).contains("Run 1 cancelled");
    assertThat(admin.command("dedup", "cancel").ok()).contains("No run is under way");
    assertThat(cluster.daemon().limit()).isEqualTo(new MoveRateLimit(50 << 20, 0));
    assertThat(cluster.daemon().paused()).isFalse();
  }

  @Test
  void aScrubListsLostObjectsAsTextAndFails() {
    CompletableFuture<CommandResult> scrub = admin.meanwhile(() -> admin.command("scrub"));
    cluster.endJob(new JobResult.Scrubbed(9, 2, 1, List.of("photos/a\nb\033[2J"), 0, List.of()));

    assertThat(scrub.join().errorLine()).contains("1 object cannot be read");
    assertThat(scrub.join().out().lines())
        .hasSize(2)
        .last()
        .asString()
        .contains("photos/a", "b", "[2J")
        .doesNotContain("\033");
  }

  @Test
  void aScrubNamesTheNodesThatItCouldNotCheckAndFails() {
    CompletableFuture<CommandResult> scrub = admin.meanwhile(() -> admin.command("scrub"));
    cluster.endJob(
        new JobResult.Scrubbed(
            9, 0, 0, List.of(), 0, List.of(new NodeFailure(FakeCluster.NODE, "it is down"))));

    assertThat(scrub.join().errorLine()).contains(FakeCluster.NODE + " could not be checked");
    assertThat(scrub.join().out()).contains("Checked 9 blocks", FakeCluster.NODE + ": it is down");
    assertThat(admin.http.get("/metrics").text()).contains("onefold_scrub_failed_nodes 1");
  }

  @Test
  void aCommandFollowsItsJobWhileTheServerIsAwayAndJobsShowsTheProgress() {
    CompletableFuture<CommandResult> reclaim = admin.meanwhile(() -> admin.command("reclaim"));
    cluster.reportProgress(new JobProgress(3, 12, JobProgress.Unit.NODES));
    assertThat(admin.command("jobs").ok()).contains("running", "3 of 12 nodes (25.0%)");

    admin.stopListening();
    cluster.endJob(new JobResult.Reclaimed(7, 0, 0));
    admin.listen();

    assertThat(reclaim.join().ok()).contains("Released 7 references");
    assertThat(cluster.jobs()).hasSize(1);
  }

  @Test
  void aCommandStartsAgainAJobThatWasForgotten() {
    CompletableFuture<CommandResult> reclaim = admin.meanwhile(() -> admin.command("reclaim"));
    cluster.reportProgress(new JobProgress(3, 12, JobProgress.Unit.NODES));

    cluster.forgetJobs();
    cluster.endJob(new JobResult.Reclaimed(7, 0, 0));

    assertThat(reclaim.join().ok()).contains("Released 7 references");
  }

  @Test
  void aScrubReportsHowManyCountsItCorrected() {
    CompletableFuture<CommandResult> scrub = admin.meanwhile(() -> admin.command("scrub"));
    cluster.endJob(new JobResult.Scrubbed(9, 0, 0, List.of(), 3, List.of()));

    assertThat(scrub.join().out()).contains("Repaired 3 wrong counts.");
  }

  @Test
  void aDrainNamesItsNode() {
    CompletableFuture<CommandResult> drain =
        admin.meanwhile(() -> admin.command("drain", FakeCluster.NODE.toString()));
    cluster.endJob(new JobResult.Drained(3, 2_048));

    assertThat(drain.join().ok()).contains("moved 3 extents, sent 2.0 KiB");
    assertThat(admin.command("jobs").ok()).containsPattern("drain +" + FakeCluster.NODE + " +done");
    assertThat(admin.command("drain", "../a b").errorLine()).contains("there is no node '../a b'");
  }

  @Test
  void aPolicyIsSetAndShown() {
    admin.command("policy", "photos", "--chunking", "fixed", "--scope", "bucket").ok();

    assertThat(admin.command("policy", "photos").ok())
        .isEqualToIgnoringWhitespace(
            "chunking fixed compression zstd scope bucket deltas true inline false");
    assertThat(admin.command("policy", "absent").errorLine()).contains("no bucket 'absent'");
  }

  @Test
  void aKeysSecretIsShownOnce() {
    String printed =
        admin.command("key", "create", "--read", "photos,logs", "--write", "logs").ok();
    String id = cluster.query(new AccessKeyQuery.ListKeys()).get(0).id();
    AccessKey key = cluster.query(new AccessKeyQuery.FindKey(id)).orElseThrow();

    assertThat(printed).contains(id, key.secret());
    assertThat(key.buckets())
        .isEqualTo(Map.of("photos", AccessKey.Access.READ, "logs", AccessKey.Access.WRITE));
    assertThat(admin.command("key", "list", "--json").ok()).contains(id).doesNotContain("secret");
    admin.command("key", "delete", id).ok();
    assertThat(admin.command("key", "list").ok()).doesNotContain(id);
  }

  @Test
  void aBackupIsPrivateAndOverwritesNothingUnasked() throws IOException {
    Path file = folder.resolve("backup");

    admin.command("catalog", "backup", file.toString()).ok();

    assertThat(file).hasBinaryContent(cluster.backup);
    assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(file)))
        .isEqualTo("rw-------");
    assertThat(admin.command("catalog", "backup", file.toString()).errorLine())
        .contains("--overwrite");
  }

  @ParameterizedTest
  @ValueSource(ints = {10, 1 << 20})
  void anInterruptedBackupLeavesTheOldOne(int bytesSent) throws IOException {
    Path file = Files.writeString(folder.resolve("backup"), "old");
    cluster.backup = new byte[bytesSent];
    cluster.backupBreaksOff = true;

    admin.command("catalog", "backup", file.toString(), "--overwrite").errorLine();

    assertThat(DurableFiles.list(folder)).containsExactly(file);
    assertThat(file).hasContent("old");
  }

  @Test
  void theTokenComesFromItsVariable() {
    try (FakeAdminServer closed = new FakeAdminServer("sesame")) {
      String url = "http://127.0.0.1:" + closed.port + "/";

      assertThat(closed.command("status").errorLine()).contains("set ONEFOLD_ADMIN_TOKEN");
      CommandResult.ofCommand(
              Map.of("ONEFOLD_ADMIN_URL", url, "ONEFOLD_ADMIN_TOKEN", "sesame"), "status")
          .ok();
      // A flag wins over either variable.
      CommandResult.ofCommand(
              Map.of("ONEFOLD_ADMIN_URL", url), "status", "--admin-port", "" + admin.port)
          .ok();
    }
  }

  @Test
  void anUnreachableServerGetsOneLine() {
    admin.stopListening();

    assertThat(admin.command("status").errorLine())
        .contains("nothing answers at http://127.0.0.1:" + admin.port);
  }
}
