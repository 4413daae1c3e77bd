package io.onefold.coordinator;

import io.onefold.cluster.actor.ActorMessage;
import io.onefold.cluster.actor.ActorMessage.Call;
import io.onefold.cluster.format.ClusterFormatUpgrader;
import io.onefold.coordinator.context.ClusterContext;
import io.onefold.coordinator.daemon.DaemonClient;
import io.onefold.coordinator.daemon.DaemonJournalEvent;
import io.onefold.coordinator.daemon.JobThrottle;
import io.onefold.coordinator.daemon.RunSchedulingLoop;
import io.onefold.coordinator.job.JobHandlers;
import io.onefold.coordinator.job.JobRunner;
import io.onefold.coordinator.job.RunningJobContext;
import io.onefold.coordinator.lifecycle.LifecycleWorker;
import io.onefold.coordinator.move.ReferenceReleaser;
import io.onefold.coordinator.policy.ManifestDataCopier;
import io.onefold.coordinator.policy.StoragePolicyApplier;
import io.onefold.coordinator.range.WorkerPool;
import io.onefold.coordinator.rebalance.RebalanceJob;
import io.onefold.coordinator.reclaim.SpaceReclaimer;
import io.onefold.coordinator.reclaim.StrayReferenceCollector;
import io.onefold.coordinator.repair.CatalogRestoreAcceptance;
import io.onefold.coordinator.repair.NodeDrainer;
import io.onefold.coordinator.repair.RepairWorker;
import io.onefold.coordinator.repair.Scrubber;
import io.onefold.coordinator.seal.ErasureCodingSealer;
import io.onefold.core.admin.JobResult;
import io.onefold.core.admin.JobSpec;
import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.concurrent.Threads;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.event.Level;

/**
 * Runs the background work while this process is the coordinator: dedup runs, epoch ticks, reclaim,
 * lifecycle rules, repair, sealing, scrub and jobs.
 *
 * <p>Each periodic task has its own thread. A failure is logged, and the task runs again after its
 * interval. {@link #close} interrupts the threads and does not wait for them.
 */
final class BackgroundWorkers implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(BackgroundWorkers.class);

  /**
   * A session without heartbeats expires at the fifth tick, so it delays the fence by less than a
   * minute.
   */
  private static final Duration EPOCH_TICK = Duration.ofSeconds(10);

  private static final Duration SHORT_INTERVAL = Duration.ofSeconds(1);
  private static final Duration SEAL_INTERVAL = Duration.ofSeconds(10);
  private static final Duration LONG_INTERVAL = Duration.ofSeconds(30);
  private static final Duration SCRUB_RETRY_INTERVAL = Duration.ofHours(1);

  private final ClusterContext context;
  private final BackgroundSchedule schedule;
  private final DaemonClient daemon;
  private final ReferenceReleaser releaser;
  private final StrayReferenceCollector strayCollector;
  private final SpaceReclaimer reclaimer;
  private final RepairWorker repair;
  private final ErasureCodingSealer sealer;
  private final ClusterFormatUpgrader upgrade;
  private final ManifestDataCopier copier;
  private final JobRunner jobs;

  /**
   * Bounded by the number of periodic tasks, the limit on concurrent jobs, and the admin ports'
   * threads.
   */
  private final ExecutorService threads =
      Executors.newCachedThreadPool(Threads.named("coordinator"));

  BackgroundWorkers(
      ClusterContext context,
      BackgroundSchedule schedule,
      DaemonClient daemon,
      WorkerPool rangeWorkers,
      Runnable catalogCompaction,
      ClusterFormatUpgrader upgrade,
      ManifestDataCopier copier) {
    this.copier = copier;
    this.context = context;
    this.schedule = schedule;
    this.daemon = daemon;
    this.upgrade = upgrade;
    releaser = new ReferenceReleaser(context);
    strayCollector = new StrayReferenceCollector(context);
    reclaimer =
        new SpaceReclaimer(context, releaser, strayCollector, schedule.grace(), catalogCompaction);
    repair = new RepairWorker(context, releaser, strayCollector, schedule.repairAfter());
    sealer = new ErasureCodingSealer(context, releaser);
    jobs = new JobRunner(context, jobHandlers(), threads);
    runPeriodically(SHORT_INTERVAL, jobs::sync);
    threads.execute(
        new RunSchedulingLoop(context, releaser, daemon, rangeWorkers, schedule.dedupEvery()));
    runPeriodically(
        EPOCH_TICK, () -> context.catalog().change(new ClusterChange.AdvanceEpoch(true)));
    runPeriodically(SHORT_INTERVAL, reclaimer::release);
    runPeriodically(LONG_INTERVAL, reclaimer::tidy);
    runPeriodically(SHORT_INTERVAL, new LifecycleWorker(context)::runPass);
    runPeriodically(SHORT_INTERVAL, repair::step);
    runPeriodically(SEAL_INTERVAL, sealer::sealAged);
    schedule
        .scrubEvery()
        .ifPresent(interval -> runPeriodically(SHORT_INTERVAL, () -> scrubIfDue(interval)));
  }

  JobRunner jobs() {
    return jobs;
  }

  /**
   * Handles a call on another thread, since that may wait for the catalog. If it throws, the call
   * is refused.
   */
  void handle(Call call, Runnable handler) {
    Consumer<RuntimeException> refuse =
        failure -> call.replyTo().tell(ActorMessage.Refused.of(Refusal.from(failure)));
    try {
      threads.execute(
          () -> {
            try {
              handler.run();
            } catch (RuntimeException e) {
              refuse.accept(e);
            }
          });
    } catch (RejectedExecutionException stopping) {
      refuse.accept(stopping);
    }
  }

  private JobHandlers jobHandlers() {
    JobHandlers handlers = new JobHandlers();
    handlers.on(JobSpec.Reclaim.class, (task, job) -> reclaimer.reclaim());
    handlers.on(JobSpec.Scrub.class, (task, job) -> scrub());
    handlers.on(
        JobSpec.Drain.class, (task, job) -> new NodeDrainer(context, repair).drain(task.node()));
    handlers.on(
        JobSpec.AcceptRestore.class,
        (task, job) -> CatalogRestoreAcceptance.run(context, schedule.repairAfter()));
    handlers.on(
        JobSpec.Upgrade.class, (task, job) -> PostUpgradeBackfillJob.run(context, upgrade, repair));
    handlers.on(
        JobSpec.ApplyPolicy.class,
        (task, job) -> StoragePolicyApplier.run(context, copier, task.bucket(), job));
    handlers.on(
        JobSpec.Seal.class,
        (task, job) -> SealJob.run(context, repair, sealer, new JobThrottle(daemon, job), job));
    handlers.on(JobSpec.Rebalance.class, (task, job) -> rebalance(job));
    handlers.requireComplete();
    return handlers;
  }

  private JobResult.Rebalanced rebalance(RunningJobContext job) {
    return new RebalanceJob(context, releaser, new JobThrottle(daemon, job), job::report)
        .run(job.resultSoFar().map(JobResult.Rebalanced.class::cast));
  }

  private JobResult.Scrubbed scrub() {
    JobResult.Scrubbed result = Scrubber.run(context, strayCollector);
    daemon.record(new DaemonJournalEvent.Scrubbed(context.clock().millis()));
    return result;
  }

  /** Only a successful scrub is recorded, so one that fails or loses its coordinator is retried. */
  private void scrubIfDue(Duration interval) {
    long last = daemon.state().scrubbedAtMillis();
    long now = context.clock().millis();
    if (last == 0) {
      daemon.record(new DaemonJournalEvent.Scrubbed(now));
    } else if (Math.abs(now - last) >= interval.toMillis()) {
      jobs.start(new JobSpec.Scrub());
      Threads.pause(Collections.min(List.of(interval, SCRUB_RETRY_INTERVAL)));
    }
  }

  private void runPeriodically(Duration interval, Runnable task) {
    threads.execute(
        () -> {
          while (!threads.isShutdown()) {
            try {
              Threads.pause(interval);
              task.run();
            } catch (Refusal e) {
              LOG.atLevel(e.reason() == RefusalReason.INTERNAL ? Level.ERROR : Level.DEBUG)
                  .setCause(e)
                  .log("background work will be tried again");
            } catch (RuntimeException e) {
              LOG.error("background work has failed, and will be tried again", e);
            }
          }
        });
  }

  @Override
  public void close() {
    threads.shutdownNow();
  }
}
