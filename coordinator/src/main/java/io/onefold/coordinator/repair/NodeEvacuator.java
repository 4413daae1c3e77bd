package io.onefold.coordinator.repair;

import static java.util.Objects.requireNonNull;

import io.onefold.coordinator.context.Batching;
import io.onefold.coordinator.context.ClusterContext;
import io.onefold.coordinator.context.NodeFanOut;
import io.onefold.coordinator.context.RestoreGuard;
import io.onefold.coordinator.move.EntryRewrite;
import io.onefold.coordinator.move.EntryRewriter;
import io.onefold.coordinator.move.ReferenceReleaser;
import io.onefold.coordinator.reclaim.SpaceReclaimer;
import io.onefold.coordinator.reclaim.StrayCollector;
import io.onefold.core.admin.JobResult;
import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.concurrent.Threads;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.manifest.ManifestEntry;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.Replica;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.topology.NodeLifecycle;
import io.onefold.core.topology.NodeStatus;
import io.onefold.core.topology.Topology;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Moves replicas off the nodes that are lost, replaced or draining, and retires those nodes. */
public final class NodeEvacuator {
  private static final Logger LOG = LoggerFactory.getLogger(NodeEvacuator.class);
  private static final int ENTRIES_IN_A_BATCH = 1024;

  /** After a pass that could move nothing, the next waits this long, unless nodes come or go. */
  private static final Duration AFTER_A_VAIN_PASS = Duration.ofSeconds(30);

  private static final int VAIN_PASSES_OF_A_DRAIN = 3;

  private final ClusterContext context;
  private final ReferenceReleaser releaser;
  private final StrayCollector strayCollector;
  private final Duration repairAfter;

  /** For each draining node, an epoch whose uploads all know of that. */
  private final Map<NodeId, Epoch> drainingSince = new HashMap<>();

  /** For each node that a job is draining, what has been moved off it. */
  private final Map<NodeId, JobResult.Drained> moved = new ConcurrentHashMap<>();

  private List<List<NodeId>> vainFor = List.of();
  private long vainAtNanos;

  public NodeEvacuator(
      ClusterContext context,
      ReferenceReleaser releaser,
      StrayCollector strayCollector,
      Duration repairAfter) {
    this.context = context;
    this.releaser = releaser;
    this.strayCollector = strayCollector;
    this.repairAfter = repairAfter;
  }

  /** Refuses a drain that cannot end well. */
  public static NodeStatus requireDrainable(Topology topology, NodeId id) {
    NodeStatus node = topology.nodes().get(id);
    if (node == null) {
      throw new Refusal(
          RefusalReason.MISSING, "there is no node " + id + "; `onefold status` lists the nodes");
    }
    RestoreGuard.requireAccepted(topology);
    long domains = topology.domains(other -> other.takesWrites() && !other.id().equals(id));
    if (node.member().lifecycle() == NodeLifecycle.SERVING
        && domains < topology.cluster().replicas()) {
      throw new Refusal(
          RefusalReason.CONFLICT,
          "without node %s, %d zones have room, and replicas need %d; add a node first"
              .formatted(id, domains, topology.cluster().replicas()));
    }
    return node;
  }

  /** One round of the background work. It costs nothing while all nodes serve. */
  public synchronized void step() {
    Topology seen = context.directory().topology();
    List<List<NodeId>> situation =
        List.of(seen.select(this::isLeaving), seen.select(NodeStatus::takesWrites));
    if (situation.get(0).isEmpty() || seen.cluster().deletesHeld()) {
      return;
    }
    if (!situation.equals(vainFor)
        || System.nanoTime() - vainAtNanos > AFTER_A_VAIN_PASS.toNanos()) {
      vainFor = pass() ? List.of() : situation;
      vainAtNanos = System.nanoTime();
    }
  }

  /** Marks a node as draining, which lasts through restarts, and returns when it is empty. */
  public JobResult.Drained drain(NodeId id) {
    if (requireDrainable(context.directory().refresh(), id).member().lifecycle()
        == NodeLifecycle.SERVING) {
      moved.put(id, new JobResult.Drained(0, 0));
      context
          .catalog()
          .change(
              new ClusterChange.SetNodeLifecycle(
                  id, NodeLifecycle.SERVING, NodeLifecycle.DRAINING));
    }
    int vain = 0;
    while (isUndrained(id)) {
      vain = pass() ? 0 : vain + 1;
      if (vain == VAIN_PASSES_OF_A_DRAIN) {
        throw new Refusal(
            RefusalReason.CONFLICT,
            "some extents of node "
                + id
                + " have no sound replica in reach, or no node with room; see `onefold status`"
                + " and `onefold scrub`. The node goes on draining");
      }
      Threads.pause(Duration.ofMillis(200));
    }
    return Objects.requireNonNullElse(moved.remove(id), new JobResult.Drained(0, 0));
  }

  private boolean isUndrained(NodeId id) {
    NodeStatus node = context.directory().refresh().nodes().get(id);
    return node != null && node.member().lifecycle() != NodeLifecycle.DRAINED;
  }

  private boolean isLeaving(NodeStatus node) {
    return switch (node.member().lifecycle()) {
      case DRAINING, REPLACED, FORGOTTEN -> true;
      case SERVING, DRAINED -> !node.isUp() && node.downtime().compareTo(repairAfter) >= 0;
    };
  }

  /** Answers false if there were replicas to move, and none could be. */
  private synchronized boolean pass() {
    Topology topology = context.directory().refresh();
    List<NodeId> leaving = topology.select(this::isLeaving);
    drainingSince.keySet().retainAll(leaving);
    leaving.forEach(node -> drainingSince.putIfAbsent(node, topology.cluster().epoch()));
    long before = context.countOn(leaving);
    AtomicLong rebuilt = new AtomicLong();
    if (before > 0) {
      context.forEntriesOn(
          leaving,
          page ->
              Batching.of(page, ENTRIES_IN_A_BATCH)
                  .forEach(batch -> rebuilt.addAndGet(relocate(batch))));
      LOG.info("moved {} of {} extents off nodes that are away or draining", rebuilt, before);
    }
    topology.nodes().values().stream()
        .filter(this::isLeaving)
        .forEach(node -> retireIfEmpty(node, topology));
    return before == 0 || rebuilt.get() > 0;
  }

  private int relocate(List<ManifestEntry> entries) {
    Topology topology = context.directory().refresh();
    Set<NodeId> leaving = Set.copyOf(topology.select(this::isLeaving));
    List<EntryRewrite> rewrites = new ArrayList<>();
    for (ManifestEntry entry : entries) {
      List<Replica> kept =
          entry.extent().replicas().stream()
              .filter(replica -> !leaving.contains(replica.node()))
              .toList();
      List<NodeId> sources = entry.extent().nodes().stream().filter(topology::isUp).toList();
      RepairTargets.choose(
              topology,
              entry.extent().fingerprint(),
              kept.stream().map(Replica::node).toList(),
              List.of())
          .filter(targets -> !targets.isEmpty() && !sources.isEmpty())
          .ifPresent(targets -> rewrites.add(EntryRewrite.whole(entry, kept, sources, targets)));
    }
    EntryRewriter.Outcome outcome =
        EntryRewriter.apply(
            context, new NodeFanOut(context.nodes(), topology.up()), rewrites, false);
    releaser.drain();
    moved.replaceAll((node, sum) -> plus(sum, node, entries, outcome));
    return outcome.rewritten().size();
  }

  /** A batch's bytes are shared out by extents, since it may serve several nodes. */
  private static JobResult.Drained plus(
      JobResult.Drained sum,
      NodeId node,
      List<ManifestEntry> entries,
      EntryRewriter.Outcome outcome) {
    long own =
        entries.stream()
            .filter(
                entry ->
                    entry.extent().nodes().contains(node)
                        && outcome.rewritten().contains(entry.position()))
            .count();
    long sent = outcome.bytesSent() * own / Math.max(1, outcome.rewritten().size());
    return new JobResult.Drained(sum.extentsMoved() + own, sum.bytesSent() + sent);
  }

  /**
   * An upload that began before the node's duty changed may still commit a replica there. So the
   * node counts as empty only when the fence was past those uploads before it was counted.
   */
  private void retireIfEmpty(NodeStatus node, Topology topology) {
    NodeLifecycle lifecycle = node.member().lifecycle();
    if (lifecycle == NodeLifecycle.SERVING) {
      drainingSince.remove(node.id());
      return;
    }
    if (topology.cluster().fence().isBefore(requireNonNull(drainingSince.get(node.id())))
        || context.countOn(List.of(node.id())) > 0) {
      return;
    }
    if (lifecycle == NodeLifecycle.DRAINING && node.isUp()) {
      releaser.drain();
      strayCollector.collect(false);
      SpaceReclaimer.compact(context, node.id(), true);
    }
    context
        .catalog()
        .change(
            new ClusterChange.SetNodeLifecycle(
                node.id(),
                lifecycle,
                lifecycle == NodeLifecycle.DRAINING
                    ? NodeLifecycle.DRAINED
                    : NodeLifecycle.FORGOTTEN));
  }
}
