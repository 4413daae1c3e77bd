package io.onefold.coordinator;

import static java.util.Comparator.comparingLong;

import io.onefold.core.admin.Findings;
import io.onefold.core.admin.Job;
import io.onefold.core.admin.Task;
import io.onefold.core.admin.WorkState;
import io.onefold.core.call.Reason;
import io.onefold.core.call.Refusal;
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
final class Jobs {
  private record Started(long id, Task task, long atNanos, CompletableFuture<Job> ended) {
    Job now() {
      return ended.getNow(report(WorkState.RUNNING, Optional.empty(), Optional.empty()));
    }

    Job report(WorkState state, Optional<Findings> findings, Optional<String> error) {
      return new Job(
          id,
          task,
          state,
          TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - atNanos),
          findings,
          error);
    }
  }

  private static final Logger LOG = LoggerFactory.getLogger(Jobs.class);
  private static final int REMEMBERED = 300;
  static final int MOST_AT_ONCE = 256;

  private final Function<Task, Findings> worker;
  private final Executor threads;
  private final Deque<Started> jobs = new ArrayDeque<>();
  private long lastId;

  /** Ids count on from the time, so that they differ from those of an earlier coordinator. */
  Jobs(Function<Task, Findings> worker, Executor threads, Clock clock) {
    this.worker = worker;
    this.threads = threads;
    this.lastId = clock.millis();
  }

  synchronized Job start(Task task) {
    List<Started> running = jobs.stream().filter(job -> !job.ended().isDone()).toList();
    if (running.stream().anyMatch(job -> job.task().equals(task))) {
      throw new Refusal(Reason.CONFLICT, "such a job is under way; wait for it");
    } else if (running.size() == MOST_AT_ONCE) {
      throw new Refusal(Reason.OVERLOADED, MOST_AT_ONCE + " jobs are under way; wait for some");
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
      Findings findings = worker.apply(job.task());
      return job.report(WorkState.DONE, Optional.of(findings), Optional.empty());
    } catch (RuntimeException e) {
      Refusal refusal = Refusal.from(e);
      LOG.warn(
          "{} has failed: {}",
          job.task(),
          refusal.getMessage(),
          refusal.reason() == Reason.INTERNAL ? e : null);
      return job.report(WorkState.FAILED, Optional.empty(), Optional.of(refusal.getMessage()));
    }
  }
}
