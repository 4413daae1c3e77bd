package io.onefold.coordinator;

import io.onefold.cluster.format.FormatUpgrade;
import io.onefold.coordinator.daemon.CoordinatorRequest;
import io.onefold.coordinator.daemon.Event;
import io.onefold.coordinator.reach.Links;
import io.onefold.coordinator.reach.Restores;
import io.onefold.coordinator.repair.Evacuation;
import io.onefold.core.admin.DaemonStatus;
import io.onefold.core.admin.Job;
import io.onefold.core.admin.Limit;
import io.onefold.core.admin.Operations;
import io.onefold.core.admin.Run;
import io.onefold.core.admin.RunRequest;
import io.onefold.core.admin.Stats;
import io.onefold.core.admin.Task;
import io.onefold.core.admin.WorkState;
import io.onefold.core.call.Threads;
import io.onefold.core.member.Topology;
import java.io.IOException;
import java.io.OutputStream;
import java.time.Duration;
import java.util.List;
import java.util.function.Predicate;

/** The running of the cluster, from any process: most of it is a request to the coordinator. */
public final class ClusterOperations implements Operations {
  /** Writes a copy of the catalog. */
  public interface Backup {
    void writeTo(OutputStream out) throws IOException;
  }

  /**
   * A run obeys between two steps. An order waits this long for that, so that its answer shows it.
   */
  private static final Duration FOR_THE_RUN_TO_OBEY = Duration.ofSeconds(10);

  private final Links links;
  private final Coordinator coordinator;
  private final Backup backup;
  private final FormatUpgrade upgrade;

  public ClusterOperations(
      Links links, Coordinator coordinator, Backup backup, FormatUpgrade upgrade) {
    this.links = links;
    this.coordinator = coordinator;
    this.backup = backup;
    this.upgrade = upgrade;
  }

  @Override
  public Stats stats() {
    return Census.take(links);
  }

  @Override
  public Run startRun(RunRequest request) {
    Restores.requireAccepted(links.directory().refresh());
    return coordinator.ask(new CoordinatorRequest.StartRun(request, false));
  }

  @Override
  public DaemonStatus daemon() {
    return coordinator.ask(new CoordinatorRequest.Status());
  }

  @Override
  public DaemonStatus pause() {
    return order(
        new CoordinatorRequest.Note(new Event.Paused(true)), state -> state != WorkState.RUNNING);
  }

  @Override
  public DaemonStatus resume() {
    return order(
        new CoordinatorRequest.Note(new Event.Paused(false)), state -> state != WorkState.PAUSED);
  }

  @Override
  public DaemonStatus cancel() {
    return order(new CoordinatorRequest.Cancel(), WorkState::isOver);
  }

  @Override
  public DaemonStatus limit(Limit limit) {
    return coordinator.ask(new CoordinatorRequest.Note(new Event.Limited(limit)));
  }

  @Override
  public Job startJob(Task task) {
    Topology topology = links.directory().refresh();
    if (task instanceof Task.Drain drain) {
      Evacuation.requireDrainable(topology, drain.node());
    } else if (task instanceof Task.Reclaim) {
      Restores.requireAccepted(topology);
    } else if (task instanceof Task.Upgrade) {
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

  private DaemonStatus order(CoordinatorRequest<DaemonStatus> order, Predicate<WorkState> obeyed) {
    long deadline = System.nanoTime() + FOR_THE_RUN_TO_OBEY.toNanos();
    DaemonStatus status = coordinator.ask(order);
    while (status.latest().filter(run -> !obeyed.test(run.state())).isPresent()
        && System.nanoTime() - deadline < 0) {
      Threads.pause(Duration.ofMillis(50));
      status = daemon();
    }
    return status;
  }
}
