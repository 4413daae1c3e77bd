package io.onefold.coordinator;

import io.onefold.cluster.format.ClusterFormatUpgrader;
import io.onefold.coordinator.context.ClusterContext;
import io.onefold.coordinator.context.RestoreGuard;
import io.onefold.coordinator.daemon.CoordinatorRequest;
import io.onefold.coordinator.daemon.DaemonJournalEvent;
import io.onefold.coordinator.policy.StoragePolicyApplier;
import io.onefold.coordinator.repair.NodeDrainer;
import io.onefold.core.admin.AdminOperations;
import io.onefold.core.admin.ClusterStats;
import io.onefold.core.admin.DaemonStatus;
import io.onefold.core.admin.DedupRun;
import io.onefold.core.admin.DedupRunRequest;
import io.onefold.core.admin.Job;
import io.onefold.core.admin.JobSpec;
import io.onefold.core.admin.MoveRateLimit;
import io.onefold.core.admin.RedundancySettingsJson;
import io.onefold.core.admin.WorkState;
import io.onefold.core.concurrent.Threads;
import io.onefold.core.topology.Redundancy;
import io.onefold.core.topology.Topology;
import java.io.IOException;
import java.io.OutputStream;
import java.time.Duration;
import java.util.List;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/**
 * Implements the admin operations on any process, mostly by forwarding them to the coordinator.
 *
 * <p>Thread-safe. Calls block, and throw a {@code Refusal} if the coordinator or the catalog is
 * unavailable.
 */
public final class ForwardingAdminOperations implements AdminOperations {
  /** Writes a copy of the catalog. */
  public interface Backup {
    void writeTo(OutputStream out) throws IOException;
  }

  /**
   * A run or job reacts to pause, resume and cancel only between steps. Those calls wait up to this
   * long, so that the status they return shows the effect.
   */
  private static final Duration RUN_STATE_TIMEOUT = Duration.ofSeconds(10);

  private final ClusterContext context;
  private final CoordinatorActorHost coordinator;
  private final Backup backup;
  private final ClusterFormatUpgrader upgrade;
  private final StatsCollector stats;
  private final RedundancySettingsService redundancy;

  public ForwardingAdminOperations(
      ClusterContext context,
      CoordinatorActorHost coordinator,
      Backup backup,
      ClusterFormatUpgrader upgrade) {
    this.context = context;
    this.coordinator = coordinator;
    this.backup = backup;
    this.upgrade = upgrade;
    this.stats = new StatsCollector(context, coordinator.schedule().repairAfter());
    this.redundancy = new RedundancySettingsService(context);
  }

  @Override
  public ClusterStats stats() {
    return stats.collect();
  }

  @Override
  public DedupRun startRun(DedupRunRequest request) {
    RestoreGuard.requireAccepted(context.directory().refresh());
    return coordinator.ask(new CoordinatorRequest.StartRun(request, false));
  }

  @Override
  public DaemonStatus daemon() {
    return coordinator.ask(new CoordinatorRequest.Status());
  }

  @Override
  public DaemonStatus pause() {
    return askAndAwaitRunState(
        new CoordinatorRequest.RecordEvent(new DaemonJournalEvent.Paused(true)),
        state -> state != WorkState.RUNNING);
  }

  @Override
  public DaemonStatus resume() {
    return askAndAwaitRunState(
        new CoordinatorRequest.RecordEvent(new DaemonJournalEvent.Paused(false)),
        state -> state != WorkState.PAUSED);
  }

  @Override
  public DaemonStatus cancel() {
    return askAndAwaitRunState(new CoordinatorRequest.Cancel(), WorkState::isOver);
  }

  @Override
  public DaemonStatus limit(MoveRateLimit limit) {
    return coordinator.ask(
        new CoordinatorRequest.RecordEvent(new DaemonJournalEvent.Limited(limit)));
  }

  @Override
  public RedundancySettingsJson redundancy() {
    return redundancy.status();
  }

  @Override
  public RedundancySettingsJson changeRedundancy(UnaryOperator<Redundancy> change) {
    redundancy.change(change);
    return redundancy.status();
  }

  @Override
  public Job startJob(JobSpec task) {
    Topology topology = context.directory().refresh();
    if (task instanceof JobSpec.Drain drain) {
      NodeDrainer.requireDrainable(topology, drain.node());
    } else if (task instanceof JobSpec.Reclaim || task instanceof JobSpec.Rebalance) {
      RestoreGuard.requireAccepted(topology);
    } else if (task instanceof JobSpec.ApplyPolicy apply) {
      StoragePolicyApplier.requireBucket(context.catalog(), apply.bucket());
    } else if (task instanceof JobSpec.Seal) {
      SealJob.requirePossible(context, topology);
    } else if (task instanceof JobSpec.Upgrade) {
      // Done here, since the coordinator may be a release that does not know the task.
      upgrade.raise();
    }
    return coordinator.ask(new CoordinatorRequest.StartJob(task));
  }

  @Override
  public List<Job> jobs() {
    return coordinator.ask(new CoordinatorRequest.ListJobs());
  }

  @Override
  public void backUpCatalog(OutputStream to) throws IOException {
    backup.writeTo(to);
  }

  private DaemonStatus askAndAwaitRunState(
      CoordinatorRequest<DaemonStatus> request, Predicate<WorkState> expected) {
    long deadline = System.nanoTime() + RUN_STATE_TIMEOUT.toNanos();
    DaemonStatus status = coordinator.ask(request);
    while (!statesUnderControl(status).allMatch(expected) && System.nanoTime() - deadline < 0) {
      Threads.pause(Duration.ofMillis(50));
      status = daemon();
    }
    return status;
  }

  private Stream<WorkState> statesUnderControl(DaemonStatus status) {
    return Stream.concat(
        status.latest().stream().map(DedupRun::state),
        jobs().stream().filter(job -> job.task().obeysDaemon()).map(Job::state));
  }
}
