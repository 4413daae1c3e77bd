package io.onefold.cluster.routing;

import static java.util.Objects.requireNonNull;

import akka.actor.Cancellable;
import akka.actor.typed.ActorRef;
import akka.actor.typed.ActorRefResolver;
import akka.actor.typed.ActorSystem;
import io.onefold.cluster.actor.ActorMessage;
import io.onefold.cluster.actor.ActorMessage.Call;
import io.onefold.cluster.actor.AkkaClusterJoiner;
import io.onefold.cluster.wire.WireClient;
import io.onefold.cluster.wire.WireServiceId;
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
import io.onefold.core.topology.ObservedNode;
import io.onefold.core.topology.TopologyProvider;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicReference;

/**
 * Routes requests to storage nodes. A data request is a direct call if the node is local, and a
 * wire call otherwise; a control request goes to the node's actor. Thread-safe. A request to an
 * unreachable node is refused as {@code UNAVAILABLE}.
 */
public final class NodeRouter implements NodeClient {
  /** A node that takes longer to read or write an extent counts as slow, and another is tried. */
  private static final Duration EXTENT_TIMEOUT = Duration.ofSeconds(6);

  private static final Duration LONG_REQUEST_TIMEOUT = Duration.ofMinutes(3);
  private static final Duration RESEND_INTERVAL = Duration.ofSeconds(2);

  private final TopologyProvider directory;
  private final LocalNodeServer localNodes;
  private final AkkaClusterJoiner membership;
  private final WireClient wire;

  /** A direct call has no timeout, so readers must learn to avoid a local disk that hangs. */
  private final Map<NodeId, SlowCallDetector> localReads = new ConcurrentHashMap<>();

  public NodeRouter(
      TopologyProvider directory,
      LocalNodeServer localNodes,
      AkkaClusterJoiner membership,
      WireClient wire) {
    this.directory = directory;
    this.localNodes = localNodes;
    this.membership = membership;
    this.wire = wire;
  }

  @Override
  public <R> R call(NodeId node, DataRequest<R> request) {
    directory.requireFormatFor(request);
    Optional<HostedNode> local = localNodes.find(node);
    if (local.isPresent()) {
      return request instanceof DataRequest.Read
          ? localReads(node).run(() -> local.get().handle(request))
          : local.get().handle(request);
    }
    byte[] message =
        Codecs.of(NodeWireMessage.class).encode(new NodeWireMessage.ToNode(node, request));
    Duration timeout =
        request instanceof DataRequest.RepairBlocks
                || request instanceof DataRequest.MakePatch
                || request instanceof DataRequest.ExpandPatch
                || request instanceof DataRequest.VerifyPatch
                || request instanceof DataRequest.Deliver
            ? LONG_REQUEST_TIMEOUT
            : EXTENT_TIMEOUT;
    return ReplyCodec.open(
        request, wire.call(addressOf(node), WireServiceId.NODES, message, timeout));
  }

  @Override
  public ReadCost readCost(NodeId node) {
    if (localNodes.find(node).isEmpty()) {
      return ReadCost.REMOTE;
    }
    return localReads(node).isStalled() ? ReadCost.STALLED : ReadCost.LOCAL;
  }

  private SlowCallDetector localReads(NodeId node) {
    return localReads.computeIfAbsent(node, absent -> new SlowCallDetector(System::nanoTime));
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
          ActorMessage.ask(system, actor, request, LONG_REQUEST_TIMEOUT, call::set);
      Runnable resend = () -> resend(node, actor, requireNonNull(call.get()), answer);
      Cancellable resendTimer =
          system
              .scheduler()
              .scheduleWithFixedDelay(
                  RESEND_INTERVAL, RESEND_INTERVAL, resend, system.executionContext());
      return answer.whenComplete((value, failure) -> resendTimer.cancel());
    } catch (Refusal e) {
      return CompletableFuture.failedFuture(e);
    } catch (IllegalStateException stopping) {
      return CompletableFuture.failedFuture(
          new Refusal(RefusalReason.UNAVAILABLE, "this process is leaving the cluster"));
    }
  }

  /**
   * Resends an unanswered call, since Akka may lose messages. Fails the call instead if the node
   * has left, or has been down for longer than the resend interval.
   */
  private void resend(NodeId node, ActorRef<Call> actor, Call call, CompletableFuture<?> answer) {
    ObservedNode status = directory.topology().nodes().get(node);
    if (status == null || status.downtime().compareTo(RESEND_INTERVAL) > 0) {
      answer.completeExceptionally(
          new Refusal(RefusalReason.UNAVAILABLE, "node " + node + " is down"));
    } else {
      actor.tell(call);
    }
  }

  private ProcessAddress addressOf(NodeId node) {
    ObservedNode status = directory.topology().nodes().get(node);
    status = status == null ? directory.refresh().nodes().get(node) : status;
    if (status == null) {
      throw new Refusal(RefusalReason.UNAVAILABLE, "node " + node + " has left the cluster");
    }
    return status.member().address();
  }
}
