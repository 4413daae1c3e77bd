package io.onefold.systemtest.admin;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.onefold.core.admin.JobResult;
import io.onefold.core.admin.WorkState;
import io.onefold.systemtest.harness.HttpResult;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class WaitTest {
  private final FakeAdminServer admin = new FakeAdminServer();
  private final FakeCluster cluster = admin.cluster;

  @AfterEach
  void stop() {
    admin.close();
  }

  @Test
  void aWaiterThatMeetsARunWaitsForItAndThenDoesItsOwn() {
    admin.post("/dedup/runs", "").ok();
    CompletableFuture<HttpResult> waiter = waitFor("/dedup/runs", "{\"dryRun\": true}");

    cluster.endRun(WorkState.CANCELLED);
    cluster.endRun(WorkState.DONE);

    assertThat(waiter.join().status()).isEqualTo(200);
    assertThat(waiter.join().text())
        .contains("\"id\":\"2\"", "\"state\":\"done\"", "\"dryRun\":true");
  }

  @Test
  void aPausedDaemonRefusesAWaiter() {
    cluster.pause();

    HttpResult answer = admin.post("/dedup/runs?wait=true", "");

    assertThat(answer.status()).isEqualTo(409);
    assertThat(answer.text()).contains("paused");
  }

  @Test
  void aWaitOutlastsTheCoordinatorsFailover() {
    CompletableFuture<HttpResult> waiter = waitFor("/dedup/runs", "");

    cluster.coordinatorAway = true;
    awaitCoordinatorCalls();
    cluster.coordinatorAway = false;
    cluster.endRun(WorkState.DONE);

    assertThat(waiter.join().ok().text()).contains("\"id\":\"1\"", "\"state\":\"done\"");
  }

  @Test
  void aJobThatItsCoordinatorForgotIsStartedAgain() {
    CompletableFuture<HttpResult> waiter = waitFor("/scrub", "");

    cluster.forgetJobs();
    cluster.endJob(new JobResult.Scrubbed(81_000, 2, 2, List.of(), 0, List.of()));

    assertThat(waiter.join().ok().text())
        .contains(
            "\"id\":\"2\"", "\"blocks\":81000,\"damaged\":2,\"repaired\":2,\"lostObjects\":[]");
  }

  @Test
  void aClusterThatIsNotReadyIsReportedWithoutWaiting() {
    cluster.notReadyReasons = List.of("the catalog has no leader");
    cluster.coordinatorAway = true;

    assertThat(admin.post("/reclaim?wait=true", "").status()).isEqualTo(503);
    assertThat(cluster.asked).hasValue(1);
  }

  @Test
  void aProcessThatStopsAnswersItsWaiters() {
    CompletableFuture<HttpResult> waiter = waitFor("/reclaim", "");

    admin.api.endWaits();

    assertThat(waiter.join().status()).isEqualTo(503);
    assertThat(waiter.join().text()).contains("stopping");
  }

  /** Returns once the request is waiting. */
  private CompletableFuture<HttpResult> waitFor(String path, String body) {
    CompletableFuture<HttpResult> waiter =
        admin.meanwhile(() -> admin.post(path + "?wait=true", body));
    awaitCoordinatorCalls();
    return waiter;
  }

  private void awaitCoordinatorCalls() {
    int before = cluster.asked.get();
    await().until(() -> cluster.asked.get() > before + 3);
  }
}
