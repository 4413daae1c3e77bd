package io.onefold.coordinator.repair;

import io.onefold.coordinator.context.ClusterContext;
import io.onefold.coordinator.context.RestoreGuard;
import io.onefold.coordinator.seal.CodeFit;
import io.onefold.core.admin.JobResult;
import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.concurrent.Threads;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.topology.NodeLifecycle;
import io.onefold.core.topology.ObservedNode;
import io.onefold.core.topology.Topology;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;

/**
 * Empties a node, by marking it as draining and making repair passes. Thread-safe. A drain that
 * fails can be repeated.
 */
public final class NodeDrainer {
  private static final int MAX_STUCK_PASSES_OF_A_DRAIN = 3;

  private final ClusterContext context;
  private final RepairWorker repair;

  public NodeDrainer(ClusterContext context, RepairWorker repair) {
    this.context = context;
    this.repair = repair;
  }

  /** Refuses a drain after which the nodes could not carry the replicas or the code. */
  public static ObservedNode requireDrainable(Topology topology, NodeId id) {
    ObservedNode node = topology.nodes().get(id);
    if (node == null) {
      throw new Refusal(
          RefusalReason.MISSING, "there is no node " + id + "; `onefold status` lists the nodes");
    }
    RestoreGuard.requireAccepted(topology);
    if (!node.isServing()) {
      return node;
    }
    Predicate<ObservedNode> remains = other -> other.takesWrites() && !other.id().equals(id);
    int replicas = topology.cluster().replicas();
    long domains = topology.domains(remains);
    Optional<String> problem =
        domains < replicas
            ? Optional.of("%d zones have room, and replicas need %d".formatted(domains, replicas))
            : topology
                .cluster()
                .redundancy()
                .code()
                .flatMap(code -> CodeFit.of(code, replicas, topology, remains).problem());
    if (problem.isPresent()) {
      throw new Refusal(
          RefusalReason.CONFLICT,
          "without node %s, %s; add a node first".formatted(id, problem.get()));
    }
    return node;
  }

  /** Marks a node as draining, which lasts through restarts, and returns when it is empty. */
  public JobResult.Drained drain(NodeId id) {
    if (requireDrainable(context.directory().refresh(), id).isServing()) {
      repair.drainTally().start(id);
      context
          .catalog()
          .change(
              new ClusterChange.SetNodeLifecycle(
                  id, NodeLifecycle.SERVING, NodeLifecycle.DRAINING));
    }
    int stuck = 0;
    while (isUndrained(id)) {
      long before = context.countOn(List.of(id));
      repair.pass();
      stuck = before > 0 && context.countOn(List.of(id)) >= before ? stuck + 1 : 0;
      if (stuck == MAX_STUCK_PASSES_OF_A_DRAIN) {
        throw new Refusal(
            RefusalReason.CONFLICT,
            "some extents of node "
                + id
                + " cannot be read, or no node has room for them; see `onefold status`"
                + " and `onefold scrub`. The node goes on draining");
      }
      Threads.pause(Duration.ofMillis(200));
    }
    return repair.drainTally().finish(id);
  }

  private boolean isUndrained(NodeId id) {
    ObservedNode node = context.directory().refresh().nodes().get(id);
    return node != null && node.member().lifecycle() != NodeLifecycle.DRAINED;
  }
}
