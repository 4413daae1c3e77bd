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
import io.onefold.cluster.actor.ActorHost;
import io.onefold.cluster.actor.ActorMessage;
import io.onefold.cluster.actor.ActorMessage.Call;
import io.onefold.cluster.format.FormatUpgrade;
import io.onefold.coordinator.context.ClusterContext;
import io.onefold.coordinator.daemon.CoordinatorRequest;
import io.onefold.coordinator.daemon.DaemonClient;
import io.onefold.coordinator.daemon.DedupDaemon;
import io.onefold.coordinator.journal.JournalSetup;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/**
 * The cluster singleton that runs the daemon and the background work, and each process's line to
 * it.
 */
public final class Coordinator implements ActorHost, DaemonClient.Transport, AutoCloseable {
  /** The Akka role of the processes that may be it. */
  public static final String ROLE = "coordinator";

  private static final Duration PATIENCE = Duration.ofSeconds(10);

  private record Line(ActorSystem<?> system, ActorRef<Call> actor)
      implements DaemonClient.Transport {
    @Override
    public <R> R ask(CoordinatorRequest<R> request) {
      try {
        return Refusal.join(ActorMessage.ask(system, actor, request, PATIENCE, call -> {}));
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

  private final ClusterContext links;
  private final BackgroundSchedule schedule;
  private final Runnable catalogCompaction;
  private final FormatUpgrade upgrade;
  private volatile @Nullable Line line;
  private volatile @Nullable BackgroundWorkers inOffice;

  public Coordinator(
      ClusterContext links,
      BackgroundSchedule schedule,
      Runnable catalogCompaction,
      FormatUpgrade upgrade) {
    this.links = links;
    this.schedule = schedule;
    this.catalogCompaction = catalogCompaction;
    this.upgrade = upgrade;
  }

  @Override
  public ActorSystemSetup prepare(ActorSystemSetup setup) {
    return setup.withSetup(new JournalSetup(links.catalog()));
  }

  @Override
  public void spawnActors(ActorContext<Void> guardian) {
    ActorSystem<Void> system = guardian.getSystem();
    SingletonActor<Call> singleton =
        SingletonActor.of(Behaviors.setup(this::takeOffice), ROLE)
            .withSettings(ClusterSingletonSettings.create(system).withRole(ROLE));
    line = new Line(system, ClusterSingleton.get(system).init(singleton));
  }

  @Override
  public <R> R ask(CoordinatorRequest<R> request) {
    Line current = line;
    if (current == null) {
      throw new Refusal(RefusalReason.UNAVAILABLE, "this process is joining the cluster");
    }
    links.directory().requireFormatFor(request);
    return current.ask(request);
  }

  /** Ends the work before the nodes stop, so that a run does not take them for lost. */
  @Override
  public void close() {
    Optional.ofNullable(inOffice).ifPresent(BackgroundWorkers::close);
  }

  private Behavior<Call> takeOffice(ActorContext<Call> context) {
    DaemonClient desk = new DaemonClient(new Line(context.getSystem(), context.getSelf()));
    ActorRef<Call> daemon = context.spawn(new DedupDaemon(links.clock(), desk::publish), "daemon");
    BackgroundWorkers workers =
        new BackgroundWorkers(links, schedule, desk, catalogCompaction, upgrade);
    inOffice = workers;
    return Behaviors.receive(Call.class)
        .onMessage(Call.class, call -> route(call, workers.jobs(), daemon))
        .onSignal(
            PostStop.class,
            signal -> {
              workers.close();
              return Behaviors.same();
            })
        .build();
  }

  private static Behavior<Call> route(Call call, JobRunner jobs, ActorRef<Call> daemon) {
    if (call.request() instanceof CoordinatorRequest.StartJob start) {
      call.answer(() -> jobs.start(start.task()));
    } else if (call.request() instanceof CoordinatorRequest.ListJobs) {
      call.answer(jobs::list);
    } else {
      daemon.tell(call);
    }
    return Behaviors.same();
  }
}
