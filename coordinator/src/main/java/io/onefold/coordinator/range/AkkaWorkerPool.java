package io.onefold.coordinator.range;

import akka.actor.typed.ActorRef;
import akka.actor.typed.ActorRefResolver;
import akka.actor.typed.ActorSystem;
import akka.cluster.ClusterEvent;
import akka.cluster.MemberStatus;
import akka.cluster.typed.Cluster;
import io.onefold.cluster.actor.ActorMessage;
import io.onefold.cluster.actor.ActorSystems;
import io.onefold.core.rpc.ProcessAddress;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.StreamSupport;

/** Finds the workers in Akka's membership, and reaches each through an actor at a fixed path. */
public record AkkaWorkerPool(ActorSystem<?> system, String role) implements WorkerPool {
  public static final String ACTOR_NAME = "range-worker";

  private static final Duration ASK_TIMEOUT = Duration.ofSeconds(4);

  @Override
  public List<ProcessAddress> members() {
    ClusterEvent.CurrentClusterState state = Cluster.get(system).state();
    return StreamSupport.stream(state.getMembers().spliterator(), false)
        .filter(
            member ->
                member.hasRole(role)
                    && member.status().equals(MemberStatus.up())
                    && !state.getUnreachable().contains(member))
        .map(member -> ActorSystems.processAt(member.address()))
        .toList();
  }

  @Override
  public <R> CompletableFuture<R> ask(ProcessAddress worker, WorkerRequest<R> request) {
    try {
      ActorRef<ActorMessage.Call> actor =
          ActorRefResolver.get(system)
              .resolveActorRef(ActorSystems.addressOf(worker) + "/user/" + ACTOR_NAME);
      return ActorMessage.ask(system, actor, request, ASK_TIMEOUT, call -> {});
    } catch (IllegalStateException stopping) {
      return CompletableFuture.failedFuture(
          new Refusal(RefusalReason.UNAVAILABLE, "this process is leaving the cluster"));
    }
  }
}
