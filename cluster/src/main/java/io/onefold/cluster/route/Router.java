package io.onefold.cluster.route;

import static java.util.Objects.requireNonNull;

import akka.actor.Cancellable;
import akka.actor.typed.ActorRef;
import akka.actor.typed.ActorRefResolver;
import akka.actor.typed.ActorSystem;
import io.onefold.cluster.actor.Envelope;
import io.onefold.cluster.actor.Envelope.Call;
import io.onefold.cluster.actor.Membership;
import io.onefold.cluster.wire.Service;
import io.onefold.cluster.wire.WireClient;
import io.onefold.core.call.Address;
import io.onefold.core.call.Reason;
import io.onefold.core.call.Refusal;
import io.onefold.core.call.Replies;
import io.onefold.core.codec.Codecs;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.member.Directory;
import io.onefold.core.member.NodeStatus;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.DataRequest;
import io.onefold.core.node.HostedNode;
import io.onefold.core.node.Nodes;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;

/** The way to every node of the cluster. */
public final class Router implements Nodes {
  /** A node that takes longer over an extent counts as slow, and another is tried. */
  private static final Duration FOR_AN_EXTENT = Duration.ofSeconds(6);

  private static final Duration FOR_LONG_WORK = Duration.ofMinutes(3);
  private static final Duration BETWEEN_REPEATS = Duration.ofSeconds(2);

  private final Directory directory;
  private final NodeHost host;
  private final Membership membership;
  private final WireClient wire;

  public Router(Directory directory, NodeHost host, Membership membership, WireClient wire) {
    this.directory = directory;
    this.host = host;
    this.membership = membership;
    this.wire = wire;
  }

  @Override
  public <R> R call(NodeId node, DataRequest<R> request) {
    directory.requireFormatFor(request);
    Optional<HostedNode> local = host.find(node);
    if (local.isPresent()) {
      return local.get().handle(request);
    }
    byte[] message = Codecs.of(NodeCall.class).encode(new NodeCall.ToNode(node, request));
    Duration timeout = request instanceof DataRequest.Mend ? FOR_LONG_WORK : FOR_AN_EXTENT;
    return Replies.open(request, wire.call(addressOf(node), Service.NODES, message, timeout));
  }

  @Override
  public <R> CompletableFuture<R> ask(NodeId node, ControlRequest<R> request) {
    try {
      directory.requireFormatFor(request);
      ActorSystem<Void> system = membership.system();
      String path = NodeHost.actorPath(addressOf(node), node);
      ActorRef<Call> actor = ActorRefResolver.get(system).resolveActorRef(path);
      AtomicReference<Call> call = new AtomicReference<>();
      CompletableFuture<R> answer = Envelope.ask(system, actor, request, FOR_LONG_WORK, call::set);
      Runnable repeat = () -> repeat(node, actor, requireNonNull(call.get()), answer);
      Cancellable repeats =
          system
              .scheduler()
              .scheduleWithFixedDelay(
                  BETWEEN_REPEATS, BETWEEN_REPEATS, repeat, system.executionContext());
      return answer.whenComplete((value, failure) -> repeats.cancel());
    } catch (Refusal e) {
      return CompletableFuture.failedFuture(e);
    } catch (IllegalStateException stopping) {
      return CompletableFuture.failedFuture(
          new Refusal(Reason.UNAVAILABLE, "this process is leaving the cluster"));
    }
  }

  /**
   * Akka may lose a message. So it is sent again, until it is answered or the node is plainly away.
   */
  private void repeat(NodeId node, ActorRef<Call> actor, Call call, CompletableFuture<?> answer) {
    NodeStatus status = directory.topology().nodes().get(node);
    if (status == null || status.away().compareTo(BETWEEN_REPEATS) > 0) {
      answer.completeExceptionally(new Refusal(Reason.UNAVAILABLE, "node " + node + " is down"));
    } else {
      actor.tell(call);
    }
  }

  private Address addressOf(NodeId node) {
    NodeStatus status = directory.topology().nodes().get(node);
    status = status == null ? directory.refresh().nodes().get(node) : status;
    if (status == null) {
      throw new Refusal(Reason.UNAVAILABLE, "node " + node + " has left the cluster");
    }
    return status.member().address();
  }
}
