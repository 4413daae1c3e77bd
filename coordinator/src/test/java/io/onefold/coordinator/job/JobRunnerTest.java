package io.onefold.coordinator.job;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.onefold.coordinator.InMemoryCluster;
import io.onefold.core.admin.Job;
import io.onefold.core.admin.JobProgress;
import io.onefold.core.admin.JobResult;
import io.onefold.core.admin.JobSpec;
import io.onefold.core.admin.WorkState;
import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.codec.Formats;
import io.onefold.core.rpc.Refusal;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collections;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import org.assertj.core.groups.Tuple;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class JobRunnerTest {
  private static final JobProgress HALF = new JobProgress(1, 2, JobProgress.Unit.NODES);
  private static final JobResult SO_FAR = new JobResult.Reclaimed(1, 0, 0);
  private static final JobResult RESULT = new JobResult.Reclaimed(2, 0, 0);

  @TempDir Path folder;
  private InMemoryCluster cluster;
  private ExecutorService threads = Executors.newCachedThreadPool();
  private JobRunner runner;

  @AfterEach
  void stop() throws InterruptedException {
    stopCoordinator();
    cluster.close();
  }

  @Test
  void aRunningJobResumesUnderItsIdFromWhatItReported() throws InterruptedException {
    long id = startJobThatGetsHalfway(Formats.NEWEST);
    CompletableFuture<JobResult> finish = new CompletableFuture<>();

    restart(
        job -> {
          assertThat(job.resultSoFar()).contains(SO_FAR);
          return Refusal.join(finish);
        });

    assertThat(runner.list())
        .extracting(Job::id, Job::state, Job::progress)
        .containsExactly(Tuple.tuple(id, WorkState.RUNNING, Optional.of(HALF)));
    assertThatThrownBy(() -> runner.start(new JobSpec.Reclaim())).hasMessageContaining("under way");
    finish.complete(RESULT);
    Job done = awaitEnd();
    assertThat(done.findings()).contains(RESULT);

    restart(job -> SO_FAR);
    assertThat(runner.list()).containsExactly(done);
    assertThat(runner.start(new JobSpec.Reclaim()).id()).isGreaterThan(id);
  }

  @Test
  void aCancelledJobIsNotResumedEvenIfItHadNotNoticed() throws InterruptedException {
    startJobThatGetsHalfway(Formats.NEWEST);
    runner.cancel(task -> true);

    restart(job -> RESULT);

    assertThat(runner.list())
        .extracting(Job::state, Job::findings)
        .containsExactly(Tuple.tuple(WorkState.CANCELLED, Optional.of(SO_FAR)));
  }

  @Test
  void aJobFromBeforeARestoreFailsWithoutRunning() throws InterruptedException {
    startJobThatGetsHalfway(Formats.NEWEST);
    cluster.restoreCatalog();

    restart(job -> RESULT);

    assertThat(awaitEnd().error().orElseThrow()).contains("the catalog was restored");
  }

  @Test
  void atFormatOneNothingNewerIsSentOrStored() throws InterruptedException {
    startJobThatGetsHalfway(Formats.FIRST);
    assertThat(Formats.neededBy(runner.list())).isEqualTo(Formats.FIRST);

    restart(job -> RESULT);

    assertThat(runner.list()).isEmpty();
  }

  @Test
  void anUpgradeStoresTheJobsThatWereInMemory() throws InterruptedException {
    long id = startJobThatGetsHalfway(Formats.FIRST);
    cluster.change(new ClusterChange.RaiseFormat(Formats.NEWEST));
    runner.sync();

    restart(job -> RESULT);

    assertThat(awaitEnd()).extracting(Job::id, Job::state).containsExactly(id, WorkState.DONE);
  }

  @Test
  void theHistoryIsBoundedAndKeepsTheLatestScrub() throws InterruptedException {
    cluster = new InMemoryCluster(folder, 1, "a");
    restart(job -> RESULT);
    long scrub = runner.start(new JobSpec.Scrub()).id();
    for (int job = 0; job < JobRetention.MAX_ENDED + 5; job++) {
      awaitEnd();
      runner.start(new JobSpec.Reclaim());
    }
    awaitEnd();

    restart(job -> RESULT);

    assertThat(runner.list())
        .hasSize(JobRetention.MAX_ENDED)
        .last()
        .extracting(Job::id)
        .isEqualTo(scrub);
  }

  @Test
  void longListsOfLostObjectsShortenTheHistory() throws InterruptedException {
    cluster = new InMemoryCluster(folder, 1, "a");
    restart(job -> new JobResult.Accepted(0, Collections.nCopies(1000, "k".repeat(1000))));
    runner.start(new JobSpec.Scrub());
    awaitEnd();

    long second = runner.start(new JobSpec.Scrub()).id();
    awaitEnd();

    assertThat(runner.list()).extracting(Job::id).containsExactly(second);
  }

  private long startJobThatGetsHalfway(int format) throws InterruptedException {
    cluster = new InMemoryCluster(folder, 1, "a", format);
    CompletableFuture<Boolean> reported = new CompletableFuture<>();
    restart(
        job -> {
          job.report(HALF, SO_FAR);
          reported.complete(true);
          return Refusal.join(new CompletableFuture<JobResult>());
        });
    long id = runner.start(new JobSpec.Reclaim()).id();
    reported.join();
    runner.sync();
    return id;
  }

  private void restart(Function<RunningJobContext, JobResult> work) throws InterruptedException {
    stopCoordinator();
    threads = Executors.newCachedThreadPool();
    JobHandlers handlers = new JobHandlers();
    handlers.on(JobSpec.Reclaim.class, (task, job) -> work.apply(job));
    handlers.on(JobSpec.Scrub.class, (task, job) -> work.apply(job));
    runner = new JobRunner(cluster.context, handlers, threads);
  }

  private void stopCoordinator() throws InterruptedException {
    threads.shutdownNow();
    assertThat(threads.awaitTermination(1, TimeUnit.MINUTES)).isTrue();
  }

  /** Returns the newest job, once it is over. */
  private Job awaitEnd() {
    return await()
        .pollInSameThread()
        .pollInterval(Duration.ofMillis(1))
        .until(() -> runner.list().get(0), job -> job.state().isOver());
  }
}
