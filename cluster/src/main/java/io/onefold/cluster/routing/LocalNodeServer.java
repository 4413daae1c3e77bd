package io.onefold.cluster.routing;

import akka.actor.typed.ActorRef;
import akka.actor.typed.Behavior;
import akka.actor.typed.javadsl.ActorContext;
import akka.actor.typed.javadsl.Behaviors;
import io.onefold.cluster.actor.ActorMessage;
import io.onefold.cluster.actor.ActorMessage.Call;
import io.onefold.cluster.actor.ActorSpawner;
import io.onefold.cluster.actor.ActorSystems;
import io.onefold.cluster.wire.WireServer;
import io.onefold.cluster.wire.WireServiceId;
import io.onefold.core.codec.Codecs;
import io.onefold.core.concurrent.Threads;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.DataRequest;
import io.onefold.core.node.HostedNode;
import io.onefold.core.rpc.ProcessAddress;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.rpc.ReplyCodec;
import io.onefold.core.topology.NodeReport;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.RejectedExecutionException;

/**
 * Serves this process's nodes to the cluster: control requests through one actor for each node, and
 * data requests through the wire server. Thread-safe. A request that fails, or that finds the queue
 * full, is answered with a refusal.
 */
public final class LocalNodeServer implements ActorSpawner, AutoCloseable {
  private static final int THREADS = 16;
  private static final int QUEUE_CAPACITY = 8192;
  private static final Duration MEASUREMENT_INTERVAL = Duration.ofSeconds(5);

  private final Map<NodeId, HostedNode> nodes = new ConcurrentHashMap<>();
  private final ExecutorService threads = Threads.pool("node", THREADS, QUEUE_CAPACITY);
  private volatile long measuredAtNanos = System.nanoTime();

  /** Adds a node. Must be called before the actor system starts. */
  public void add(HostedNode node) {
    nodes.put(node.id(), node);
  }

  /** Lets other processes read and write. Must be called after the process has been admitted. */
  public void serve(WireServer server) {
    server.serve(WireServiceId.NODES, this::answer);
  }

  @Override
  public void spawnActors(ActorContext<Void> guardian) {
    nodes.values().forEach(node -> guardian.spawn(actor(node), actorName(node.id())));
  }

  /** The path of a node's actor in a process. */
  public static String actorPath(ProcessAddress process, NodeId node) {
    return ActorSystems.addressOf(process) + "/user/" + actorName(node);
  }

  private static String actorName(NodeId node) {
    return "node-" + node;
  }

  Optional<HostedNode> find(NodeId node) {
    return Optional.ofNullable(nodes.get(node));
  }

  List<NodeReport> reports(boolean measured) {
    boolean measure =
        measured || System.nanoTime() - measuredAtNanos > MEASUREMENT_INTERVAL.toNanos();
    if (measure) {
      measuredAtNanos = System.nanoTime();
    }
    return nodes.values().stream().map(node -> node.report(measure)).toList();
  }

  /**
   * Runs requests on a thread pool, so that disk I/O never blocks Akka's dispatcher. Drops a resent
   * call while the original is in progress.
   */
  private Behavior<Call> actor(HostedNode node) {
    Set<ActorRef<ActorMessage.Reply>> inProgress = ConcurrentHashMap.newKeySet();
    return Behaviors.receiveMessage(
        call -> {
          if (inProgress.add(call.replyTo())) {
            try {
              threads.execute(
                  () -> {
                    call.answer(() -> node.handle((ControlRequest<?>) call.request()));
                    inProgress.remove(call.replyTo());
                  });
            } catch (RejectedExecutionException e) {
              inProgress.remove(call.replyTo());
              call.replyTo().tell(ActorMessage.Refused.of(Refusal.from(e)));
            }
          }
          return Behaviors.same();
        });
  }

  private byte[] answer(byte[] message) {
    NodeWireMessage call = Codecs.of(NodeWireMessage.class).decode(message);
    if (call instanceof NodeWireMessage.Reports reports) {
      return ReplyCodec.answer(reports, reports(reports.measured()));
    }
    NodeWireMessage.ToNode toNode = (NodeWireMessage.ToNode) call;
    HostedNode node =
        find(toNode.node())
            .orElseThrow(
                () ->
                    new Refusal(
                        RefusalReason.UNAVAILABLE,
                        "node " + toNode.node() + " is no longer at its address"));
    return answer(node, toNode.request());
  }

  private static <R> byte[] answer(HostedNode node, DataRequest<R> request) {
    return ReplyCodec.answer(request, node.handle(request));
  }

  @Override
  public void close() {
    threads.shutdown();
  }
}
