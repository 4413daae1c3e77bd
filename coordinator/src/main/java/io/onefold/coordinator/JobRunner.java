package io.onefold.coordinator;

import static java.util.Comparator.comparingLong;

import io.onefold.core.admin.Job;
import io.onefold.core.admin.JobResult;
import io.onefold.core.admin.JobTask;
import io.onefold.core.admin.WorkState;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.time.Clock;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Runs admin jobs on an executor, and remembers the running and the most recent ones.
 *
 * <p>Thread-safe; no call waits for a job. A job that throws is reported as failed. The list is in
 * memory only, so a new coordinator starts with an empty one.
 */
final class JobRunner {
  private record TrackedJob(
      long id, JobTask task, long startedAtNanos, CompletableFuture<Job> ended) {
    Job currentStatus() {
      return ended.getNow(report(WorkState.RUNNING, Optional.empty(), Optional.empty()));
    }

    Job report(WorkState state, Optional<JobResult> result, Optional<String> error) {
      return new Job(
          id,
          task,
          state,
          TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - startedAtNanos),
          result,
          error);
    }
  }

  private static final Logger LOG = LoggerFactory.getLogger(JobRunner.class);
  private static final int MAX_HISTORY = 300;
  static final int MAX_RUNNING = 256;

  private final Function<JobTask, JobResult> worker;
  private final Executor threads;
  private final Deque<TrackedJob> jobs = new ArrayDeque<>();
  private long lastId;

  /** Ids start at the current time, so that they differ from those of an earlier coordinator. */
  JobRunner(Function<JobTask, JobResult> worker, Executor threads, Clock clock) {
    this.worker = worker;
    this.threads = threads;
    this.lastId = clock.millis();
  }

  synchronized Job start(JobTask task) {
    List<TrackedJob> running = jobs.stream().filter(job -> !job.ended().isDone()).toList();
    if (running.stream().anyMatch(job -> job.task().equals(task))) {
      throw new Refusal(RefusalReason.CONFLICT, "such a job is under way; wait for it");
    } else if (running.size() == MAX_RUNNING) {
      throw new Refusal(
          RefusalReason.OVERLOADED, MAX_RUNNING + " jobs are under way; wait for some");
    }
    TrackedJob job = new TrackedJob(++lastId, task, System.nanoTime(), new CompletableFuture<>());
    threads.execute(() -> job.ended().complete(runToCompletion(job)));
    jobs.addFirst(job);
    if (jobs.size() > MAX_HISTORY) {
      jobs.stream()
          .filter(old -> old.ended().isDone())
          .min(comparingLong(TrackedJob::id))
          .ifPresent(jobs::remove);
    }
    return job.currentStatus();
  }

  synchronized List<Job> list() {
    return jobs.stream().map(TrackedJob::currentStatus).toList();
  }

  private Job runToCompletion(TrackedJob job) {
    try {
      JobResult result = worker.apply(job.task());
      return job.report(WorkState.DONE, Optional.of(result), Optional.empty());
    } catch (RuntimeException e) {
      Refusal refusal = Refusal.from(e);
      LOG.warn(
          "{} has failed: {}",
          job.task(),
          refusal.getMessage(),
          refusal.reason() == RefusalReason.INTERNAL ? e : null);
      return job.report(WorkState.FAILED, Optional.empty(), Optional.of(refusal.getMessage()));
    }
  }
}
