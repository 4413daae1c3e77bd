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

/** The tasks that are under way, and the latest that have ended. No call blocks. */
final class JobRunner {
  private record Started(long id, JobTask task, long atNanos, CompletableFuture<Job> ended) {
    Job now() {
      return ended.getNow(report(WorkState.RUNNING, Optional.empty(), Optional.empty()));
    }

    Job report(WorkState state, Optional<JobResult> findings, Optional<String> error) {
      return new Job(
          id,
          task,
          state,
          TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - atNanos),
          findings,
          error);
    }
  }

  private static final Logger LOG = LoggerFactory.getLogger(JobRunner.class);
  private static final int REMEMBERED = 300;
  static final int MOST_AT_ONCE = 256;

  private final Function<JobTask, JobResult> worker;
  private final Executor threads;
  private final Deque<Started> jobs = new ArrayDeque<>();
  private long lastId;

  /** Ids count on from the time, so that they differ from those of an earlier coordinator. */
  JobRunner(Function<JobTask, JobResult> worker, Executor threads, Clock clock) {
    this.worker = worker;
    this.threads = threads;
    this.lastId = clock.millis();
  }

  synchronized Job start(JobTask task) {
    List<Started> running = jobs.stream().filter(job -> !job.ended().isDone()).toList();
    if (running.stream().anyMatch(job -> job.task().equals(task))) {
      throw new Refusal(RefusalReason.CONFLICT, "such a job is under way; wait for it");
    } else if (running.size() == MOST_AT_ONCE) {
      throw new Refusal(
          RefusalReason.OVERLOADED, MOST_AT_ONCE + " jobs are under way; wait for some");
    }
    Started job = new Started(++lastId, task, System.nanoTime(), new CompletableFuture<>());
    threads.execute(() -> job.ended().complete(work(job)));
    jobs.addFirst(job);
    if (jobs.size() > REMEMBERED) {
      jobs.stream()
          .filter(old -> old.ended().isDone())
          .min(comparingLong(Started::id))
          .ifPresent(jobs::remove);
    }
    return job.now();
  }

  synchronized List<Job> list() {
    return jobs.stream().map(Started::now).toList();
  }

  private Job work(Started job) {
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
