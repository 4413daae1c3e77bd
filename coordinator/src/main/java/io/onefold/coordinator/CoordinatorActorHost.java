package io.onefold.coordinator;

import akka.actor.setup.ActorSystemSetup;
import akka.actor.typed.ActorRef;
import akka.actor.typed.ActorSystem;
import akka.actor.typed.Behavior;
import akka.actor.typed.PostStop;
import akka.actor.typed.javadsl.ActorContext;
import akka.actor.typed.javadsl.Behaviors;
import akka.cluster.typed.ClusterSingleton;
import akka.cluster.typed.ClusterSingletonSettings;
import akka.cluster.typed.SingletonActor;
import io.onefold.cluster.actor.ActorMessage;
import io.onefold.cluster.actor.ActorMessage.Call;
import io.onefold.cluster.actor.ActorSpawner;
import io.onefold.cluster.format.ClusterFormatUpgrader;
import io.onefold.coordinator.context.ClusterContext;
import io.onefold.coordinator.daemon.CoordinatorRequest;
import io.onefold.coordinator.daemon.DaemonClient;
import io.onefold.coordinator.daemon.DedupDaemonActor;
import io.onefold.coordinator.daemon.RangeWorker;
import io.onefold.coordinator.job.JobRunner;
import io.onefold.coordinator.journal.JournalPluginSetup;
import io.onefold.coordinator.policy.ManifestDataCopier;
import io.onefold.coordinator.range.AkkaWorkerPool;
import io.onefold.core.admin.JobSpec;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/**
 * Hosts the Akka cluster singleton that runs the daemon and the background work, and sends requests
 * to it from any process. Also hosts the worker to which the singleton hands ranges of a run.
 *
 * <p>{@link #ask} is thread-safe and blocks. It throws an {@code UNAVAILABLE} refusal if this
 * process has not joined the cluster, or the singleton does not answer in time; after a timeout the
 * request may still take effect.
 */
public final class CoordinatorActorHost
    implements ActorSpawner, DaemonClient.Transport, AutoCloseable {
  /** The Akka role of the processes that may host the singleton. */
  public static final String ROLE = "coordinator";

  private static final Duration ASK_TIMEOUT = Duration.ofSeconds(10);

  private record ActorTransport(ActorSystem<?> system, ActorRef<Call> actor)
      implements DaemonClient.Transport {
    @Override
    public <R> R ask(CoordinatorRequest<R> request) {
      try {
        return Refusal.join(ActorMessage.ask(system, actor, request, ASK_TIMEOUT, call -> {}));
      } catch (Refusal refusal) {
        throw refusal.getCause() instanceof TimeoutException
            ? new Refusal(
                RefusalReason.UNAVAILABLE,
                "the coordinator does not answer; it needs a process with that role, and the catalog")
            : refusal;
      } catch (IllegalStateException stopped) {
        throw new Refusal(
            RefusalReason.UNAVAILABLE, "this process is rejoining the cluster", stopped);
      }
    }
  }

  private final ClusterContext cluster;
  private final BackgroundSchedule schedule;
  private final Runnable catalogCompaction;
  private final ClusterFormatUpgrader upgrade;
  private final ManifestDataCopier copier;
  private final RangeWorker rangeWorker;
  private volatile @Nullable ActorTransport transport;
  private volatile @Nullable BackgroundWorkers activeWorkers;

  public CoordinatorActorHost(
      ClusterContext cluster,
      BackgroundSchedule schedule,
      Runnable catalogCompaction,
      ClusterFormatUpgrader upgrade,
      ManifestDataCopier copier) {
    this.copier = copier;
    this.rangeWorker = new RangeWorker(cluster);
    this.cluster = cluster;
    this.schedule = schedule;
    this.catalogCompaction = catalogCompaction;
    this.upgrade = upgrade;
  }

  BackgroundSchedule schedule() {
    return schedule;
  }

  @Override
  public ActorSystemSetup prepare(ActorSystemSetup setup) {
    return setup.withSetup(new JournalPluginSetup(cluster.catalog()));
  }

  @Override
  public void spawnActors(ActorContext<Void> guardian) {
    ActorSystem<Void> system = guardian.getSystem();
    guardian.spawn(
        new RangeWorkerActor(rangeWorker, cluster.threads()).behavior(), AkkaWorkerPool.ACTOR_NAME);
    SingletonActor<Call> singleton =
        SingletonActor.of(Behaviors.setup(this::startSingleton), ROLE)
            .withSettings(ClusterSingletonSettings.create(system).withRole(ROLE));
    transport = new ActorTransport(system, ClusterSingleton.get(system).init(singleton));
  }

  @Override
  public <R> R ask(CoordinatorRequest<R> request) {
    ActorTransport current = transport;
    if (current == null) {
      throw new Refusal(RefusalReason.UNAVAILABLE, "this process is joining the cluster");
    }
    cluster.directory().requireFormatFor(request);
    return current.ask(request);
  }

  /**
   * Stops the background work. Call it before the nodes stop, so that a run does not treat them as
   * failed.
   */
  @Override
  public void close() {
    Optional.ofNullable(activeWorkers).ifPresent(BackgroundWorkers::close);
    rangeWorker.close();
  }

  private Behavior<Call> startSingleton(ActorContext<Call> context) {
    DaemonClient daemonClient =
        new DaemonClient(new ActorTransport(context.getSystem(), context.getSelf()));
    ActorRef<Call> daemon =
        context.spawn(new DedupDaemonActor(cluster.clock(), daemonClient::publish), "daemon");
    BackgroundWorkers workers =
        new BackgroundWorkers(
            cluster,
            schedule,
            daemonClient,
            new AkkaWorkerPool(context.getSystem(), ROLE),
            catalogCompaction,
            upgrade,
            copier);
    activeWorkers = workers;
    return Behaviors.receive(Call.class)
        .onMessage(Call.class, call -> route(call, workers, daemon))
        .onSignal(
            PostStop.class,
            signal -> {
              workers.close();
              return Behaviors.same();
            })
        .build();
  }

  private static Behavior<Call> route(Call call, BackgroundWorkers workers, ActorRef<Call> daemon) {
    JobRunner jobs = workers.jobs();
    if (call.request() instanceof CoordinatorRequest.StartJob start) {
      workers.handle(call, () -> call.answer(() -> jobs.start(start.task())));
    } else if (call.request() instanceof CoordinatorRequest.ListJobs) {
      workers.handle(call, () -> call.answer(jobs::list));
    } else if (call.request() instanceof CoordinatorRequest.Cancel) {
      workers.handle(
          call,
          () -> {
            jobs.cancel(JobSpec::obeysDaemon);
            daemon.tell(call);
          });
    } else {
      daemon.tell(call);
    }
    return Behaviors.same();
  }
}
