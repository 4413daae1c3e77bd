package io.onefold.cluster.routing;

import static java.util.Objects.requireNonNull;

import akka.actor.Cancellable;
import akka.actor.typed.ActorRef;
import akka.actor.typed.ActorRefResolver;
import akka.actor.typed.ActorSystem;
import io.onefold.cluster.actor.ActorMessage;
import io.onefold.cluster.actor.ActorMessage.Call;
import io.onefold.cluster.actor.AkkaMembership;
import io.onefold.cluster.wire.WireClient;
import io.onefold.cluster.wire.WireService;
import io.onefold.core.codec.Codecs;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.DataRequest;
import io.onefold.core.node.HostedNode;
import io.onefold.core.node.NodeClient;
import io.onefold.core.rpc.ProcessAddress;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.rpc.ReplyCodec;
import io.onefold.core.topology.NodeDirectory;
import io.onefold.core.topology.NodeStatus;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;

/** The way to every node of the cluster. */
public final class NodeRouter implements NodeClient {
  /** A node that takes longer over an extent counts as slow, and another is tried. */
  private static final Duration FOR_AN_EXTENT = Duration.ofSeconds(6);

  private static final Duration FOR_LONG_WORK = Duration.ofMinutes(3);
  private static final Duration BETWEEN_REPEATS = Duration.ofSeconds(2);

  private final NodeDirectory directory;
  private final LocalNodeServer host;
  private final AkkaMembership membership;
  private final WireClient wire;

  public NodeRouter(
      NodeDirectory directory, LocalNodeServer host, AkkaMembership membership, WireClient wire) {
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
    byte[] message =
        Codecs.of(NodeWireMessage.class).encode(new NodeWireMessage.ToNode(node, request));
    Duration timeout = request instanceof DataRequest.RepairBlocks ? FOR_LONG_WORK : FOR_AN_EXTENT;
    return ReplyCodec.open(
        request, wire.call(addressOf(node), WireService.NODES, message, timeout));
  }

  @Override
  public <R> CompletableFuture<R> ask(NodeId node, ControlRequest<R> request) {
    try {
      directory.requireFormatFor(request);
      ActorSystem<Void> system = membership.system();
      String path = LocalNodeServer.actorPath(addressOf(node), node);
      ActorRef<Call> actor = ActorRefResolver.get(system).resolveActorRef(path);
      AtomicReference<Call> call = new AtomicReference<>();
      CompletableFuture<R> answer =
          ActorMessage.ask(system, actor, request, FOR_LONG_WORK, call::set);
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
          new Refusal(RefusalReason.UNAVAILABLE, "this process is leaving the cluster"));
    }
  }

  /**
   * Akka may lose a message. So it is sent again, until it is answered or the node is plainly away.
   */
  private void repeat(NodeId node, ActorRef<Call> actor, Call call, CompletableFuture<?> answer) {
    NodeStatus status = directory.topology().nodes().get(node);
    if (status == null || status.away().compareTo(BETWEEN_REPEATS) > 0) {
      answer.completeExceptionally(
          new Refusal(RefusalReason.UNAVAILABLE, "node " + node + " is down"));
    } else {
      actor.tell(call);
    }
  }

  private ProcessAddress addressOf(NodeId node) {
    NodeStatus status = directory.topology().nodes().get(node);
    status = status == null ? directory.refresh().nodes().get(node) : status;
    if (status == null) {
      throw new Refusal(RefusalReason.UNAVAILABLE, "node " + node + " has left the cluster");
    }
    return status.member().address();
  }
}
