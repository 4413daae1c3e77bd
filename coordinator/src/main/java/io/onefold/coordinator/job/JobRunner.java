package io.onefold.coordinator.job;

import io.onefold.coordinator.context.ClusterContext;
import io.onefold.core.admin.Job;
import io.onefold.core.admin.JobResult;
import io.onefold.core.admin.JobSpec;
import io.onefold.core.admin.NodeAvailability;
import io.onefold.core.admin.WorkState;
import io.onefold.core.catalog.ClusterQuery;
import io.onefold.core.catalog.JobChange;
import io.onefold.core.catalog.JobQuery;
import io.onefold.core.catalog.JobQuery.StoredJob;
import io.onefold.core.codec.Formats;
import io.onefold.core.concurrent.Threads;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.topology.ClusterRecord;
import io.onefold.core.topology.ObservedNode;
import io.onefold.core.topology.Topology;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Runs jobs, and remembers the running and the most recent ones.
 *
 * <p>From format 2, a job is in the catalog before it starts, and its end is there before anyone
 * sees it. A new runner resumes the jobs that were running, under their ids. At format 1 it starts
 * with an empty list.
 *
 * <p>Thread-safe. Calls wait for the catalog and throw its refusals, but never wait for a job. A
 * job that throws has failed, unless the executor was shut down: then it is left for the next
 * runner.
 */
public final class JobRunner {
  private static final Logger LOG = LoggerFactory.getLogger(JobRunner.class);
  private static final int MAX_RUNNING = 256;
  private static final int DURABLE_FORMAT = Formats.neededBy(new JobQuery.Jobs(0));

  /** Nodes often restart along with the coordinator, so a resumed job waits this long for them. */
  private static final Duration NODE_RETURN_TIMEOUT = Duration.ofSeconds(30);

  /** A resumed job gets this many attempts while parts of the cluster are unavailable. */
  private static final int MAX_RESUME_ATTEMPTS = 5;

  private static final Duration RETRY_INTERVAL = Duration.ofSeconds(1);

  private final ClusterContext context;
  private final JobHandlers handlers;
  private final ExecutorService threads;
  private final NavigableMap<Long, TrackedJob> jobs = new ConcurrentSkipListMap<>();
  private volatile boolean loaded;
  private volatile boolean durable;

  public JobRunner(ClusterContext context, JobHandlers handlers, ExecutorService threads) {
    this.context = context;
    this.handlers = handlers;
    this.threads = threads;
  }

  /** Refuses with {@code CONFLICT} while a job of the same task is under way. */
  public Job start(JobSpec task) {
    load();
    TrackedJob job = admit(task, readClusterState().epoch().incarnation());
    try {
      save(job);
    } catch (Refusal refusal) {
      // The change may have been made, so the job is ended rather than dropped.
      job.update(job.asBrokenOff(WorkState.FAILED, Optional.of(refusal.getMessage())));
      throw refusal;
    }
    Job started = job.status();
    threads.execute(() -> runToEnd(job, () -> handlers.run(task, job)));
    return forClusterFormat(started);
  }

  /** Returns the jobs, newest first. */
  public List<Job> list() {
    load();
    return statuses().stream().map(this::forClusterFormat).toList();
  }

  /**
   * Tells the running jobs of these tasks to end. Only a job that asks its {@link
   * RunningJobContext} does.
   */
  public void cancel(Predicate<JobSpec> wanted) {
    load();
    for (TrackedJob job : jobs.values()) {
      Job status = job.status();
      if (!status.state().isOver() && wanted.test(status.task())) {
        job.cancel();
        save(job);
      }
    }
  }

  /**
   * Call this periodically. It resumes jobs, and stores their progress and the jobs from before an
   * upgrade.
   */
  public void sync() {
    load();
    noteFormat(context.directory().topology().cluster());
    jobs.values().stream().filter(TrackedJob::isUnsaved).forEach(this::save);
  }

  private void load() {
    if (!loaded) {
      readClusterState();
      adopt(durable ? readStoredJobs() : List.of());
    }
  }

  private List<StoredJob> readStoredJobs() {
    List<StoredJob> stored = new ArrayList<>();
    List<StoredJob> page = context.catalog().query(new JobQuery.Jobs(0));
    while (!page.isEmpty()) {
      stored.addAll(page);
      page = context.catalog().query(new JobQuery.Jobs(page.get(page.size() - 1).job().id() + 1));
    }
    return stored;
  }

  private synchronized void adopt(List<StoredJob> stored) {
    if (loaded) {
      return;
    }
    stored.forEach(
        each -> jobs.put(each.job().id(), new TrackedJob(each, context.clock().millis())));
    for (TrackedJob job : jobs.values()) {
      if (!job.status().state().isOver()) {
        threads.execute(() -> runToEnd(job, () -> resume(job)));
      }
    }
    loaded = true;
  }

  /** Ids follow the clock, so that they differ from those of a coordinator that stored none. */
  private synchronized TrackedJob admit(JobSpec task, long incarnation) {
    List<Job> running = statuses().stream().filter(job -> !job.state().isOver()).toList();
    if (running.stream().anyMatch(job -> job.task().equals(task))) {
      throw new Refusal(RefusalReason.CONFLICT, "such a job is under way; wait for it");
    } else if (running.size() >= MAX_RUNNING) {
      throw new Refusal(
          RefusalReason.OVERLOADED, MAX_RUNNING + " jobs are under way; wait for some");
    }
    long now = context.clock().millis();
    long id = jobs.isEmpty() ? now : Math.max(now, jobs.lastKey() + 1);
    Job job =
        new Job(
            id,
            task,
            WorkState.RUNNING,
            0,
            Optional.empty(),
            Optional.empty(),
            now,
            Optional.empty());
    TrackedJob tracked = new TrackedJob(new StoredJob(job, incarnation), now);
    tracked.setUnsaved(true);
    jobs.put(id, tracked);
    return tracked;
  }

  private JobResult resume(TrackedJob job) {
    Job status = job.status();
    LOG.info("resuming job {}: {}", status.id(), status.task());
    for (int attempt = 1; ; attempt++) {
      try {
        // A backup may hold a job that nobody wants any more, such as the acceptance of an earlier
        // restore.
        if (awaitNodes(job).cluster().epoch().incarnation() != job.incarnation()) {
          throw new Refusal(
              RefusalReason.CONFLICT,
              "the catalog was restored after this job began; start it again if it is still needed");
        }
        return handlers.run(status.task(), job);
      } catch (Refusal refusal) {
        if (refusal.reason() != RefusalReason.UNAVAILABLE || attempt == MAX_RESUME_ATTEMPTS) {
          throw refusal;
        }
        Threads.pause(RETRY_INTERVAL);
      }
    }
  }

  private Topology awaitNodes(TrackedJob job) {
    long deadline = System.nanoTime() + NODE_RETURN_TIMEOUT.toNanos();
    Topology topology = context.directory().refresh();
    while (!topology.select(JobRunner::mayBeRestarting).isEmpty()
        && System.nanoTime() - deadline < 0) {
      job.throwIfCancelled();
      Threads.pause(RETRY_INTERVAL);
      topology = context.directory().refresh();
    }
    return topology;
  }

  private static boolean mayBeRestarting(ObservedNode node) {
    return node.state() == NodeAvailability.DOWN
        && node.downtime().compareTo(NODE_RETURN_TIMEOUT) < 0;
  }

  private void runToEnd(TrackedJob job, Supplier<JobResult> work) {
    Job ended = outcomeOf(job, work);
    while (!threads.isShutdown()) {
      try {
        recordEnd(job, ended);
        return;
      } catch (Refusal refusal) {
        LOG.debug("the end of job {} is not stored yet; will retry", ended.id(), refusal);
        LockSupport.parkNanos(RETRY_INTERVAL.toNanos());
      }
    }
  }

  private Job outcomeOf(TrackedJob job, Supplier<JobResult> work) {
    try {
      return job.asDone(work.get());
    } catch (CancellationException e) {
      return job.asBrokenOff(WorkState.CANCELLED, Optional.empty());
    } catch (RuntimeException e) {
      Refusal refusal = Refusal.from(e);
      if (!threads.isShutdown()) {
        LOG.warn(
            "{} has failed: {}",
            job.status().task(),
            refusal.getMessage(),
            refusal.reason() == RefusalReason.INTERNAL ? e : null);
      }
      return job.asBrokenOff(WorkState.FAILED, Optional.of(refusal.getMessage()));
    }
  }

  /** Makes room in the history before the end shows, so that the list never outgrows a message. */
  private void recordEnd(TrackedJob job, Job ended) {
    List<Long> surplus =
        new ArrayList<>(
            JobRetention.surplus(
                statuses().stream().map(each -> each.id() == ended.id() ? ended : each).toList()));
    // Whoever waits for this job must see its end, however long ago it began.
    surplus.removeIf(id -> id == ended.id());
    boolean stored = durable;
    if (stored) {
      context.catalog().change(new JobChange.SaveJob(new StoredJob(ended, job.incarnation())));
      if (!surplus.isEmpty()) {
        context.catalog().change(new JobChange.ForgetJobs(surplus));
      }
    }
    surplus.forEach(jobs::remove);
    job.update(ended);
    job.setUnsaved(!stored);
  }

  private void save(TrackedJob job) {
    if (durable) {
      job.setUnsaved(false);
      try {
        context.catalog().change(new JobChange.SaveJob(job.toStored()));
      } catch (Refusal refusal) {
        job.setUnsaved(true);
        throw refusal;
      }
    }
  }

  private List<Job> statuses() {
    return jobs.descendingMap().values().stream().map(TrackedJob::status).toList();
  }

  private ClusterRecord readClusterState() {
    ClusterRecord cluster =
        context
            .catalog()
            .query(new ClusterQuery.State())
            .orElseThrow(
                () -> new Refusal(RefusalReason.UNAVAILABLE, "the cluster is being founded"));
    noteFormat(cluster);
    return cluster;
  }

  private void noteFormat(ClusterRecord cluster) {
    if (cluster.format() >= DURABLE_FORMAT) {
      durable = true;
    }
  }

  private Job forClusterFormat(Job job) {
    return durable
        ? job
        : new Job(
            job.id(), job.task(), job.state(), job.elapsedMillis(), job.findings(), job.error());
  }
}
