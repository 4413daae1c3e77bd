package io.onefold.coordinator.repair;

import static java.util.Objects.requireNonNull;

import io.onefold.coordinator.move.Releaser;
import io.onefold.coordinator.move.Rewrite;
import io.onefold.coordinator.move.Rewriter;
import io.onefold.coordinator.reach.Links;
import io.onefold.coordinator.reach.Restores;
import io.onefold.coordinator.reach.Roster;
import io.onefold.coordinator.reclaim.Reclaimer;
import io.onefold.coordinator.reclaim.Sweeper;
import io.onefold.core.admin.Findings;
import io.onefold.core.call.Batches;
import io.onefold.core.call.Reason;
import io.onefold.core.call.Refusal;
import io.onefold.core.call.Threads;
import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.manifest.Entry;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.Replica;
import io.onefold.core.member.Duty;
import io.onefold.core.member.NodeStatus;
import io.onefold.core.member.Topology;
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
public final class Evacuation {
  private static final Logger LOG = LoggerFactory.getLogger(Evacuation.class);
  private static final int ENTRIES_IN_A_BATCH = 1024;

  /** After a pass that could move nothing, the next waits this long, unless nodes come or go. */
  private static final Duration AFTER_A_VAIN_PASS = Duration.ofSeconds(30);

  private static final int VAIN_PASSES_OF_A_DRAIN = 3;

  private final Links links;
  private final Releaser releaser;
  private final Sweeper sweeper;
  private final Duration repairAfter;

  /** For each draining node, an epoch whose uploads all know of that. */
  private final Map<NodeId, Epoch> drainingSince = new HashMap<>();

  /** For each node that a job is draining, what has been moved off it. */
  private final Map<NodeId, Findings.Drained> moved = new ConcurrentHashMap<>();

  private List<List<NodeId>> vainFor = List.of();
  private long vainAtNanos;

  public Evacuation(Links links, Releaser releaser, Sweeper sweeper, Duration repairAfter) {
    this.links = links;
    this.releaser = releaser;
    this.sweeper = sweeper;
    this.repairAfter = repairAfter;
  }

  /** Refuses a drain that cannot end well. */
  public static NodeStatus requireDrainable(Topology topology, NodeId id) {
    NodeStatus node = topology.nodes().get(id);
    if (node == null) {
      throw new Refusal(
          Reason.MISSING, "there is no node " + id + "; `onefold status` lists the nodes");
    }
    Restores.requireAccepted(topology);
    long domains = topology.domains(other -> other.takesWrites() && !other.id().equals(id));
    if (node.member().duty() == Duty.SERVING && domains < topology.cluster().replicas()) {
      throw new Refusal(
          Reason.CONFLICT,
          "without node %s, %d zones have room, and replicas need %d; add a node first"
              .formatted(id, domains, topology.cluster().replicas()));
    }
    return node;
  }

  /** One round of the background work. It costs nothing while all nodes serve. */
  public synchronized void step() {
    Topology seen = links.directory().topology();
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
  public Findings.Drained drain(NodeId id) {
    if (requireDrainable(links.directory().refresh(), id).member().duty() == Duty.SERVING) {
      moved.put(id, new Findings.Drained(0, 0));
      links.catalog().change(new ClusterChange.Assign(id, Duty.SERVING, Duty.DRAINING));
    }
    int vain = 0;
    while (isUndrained(id)) {
      vain = pass() ? 0 : vain + 1;
      if (vain == VAIN_PASSES_OF_A_DRAIN) {
        throw new Refusal(
            Reason.CONFLICT,
            "some extents of node "
                + id
                + " have no sound replica in reach, or no node with room; see `onefold status`"
                + " and `onefold scrub`. The node goes on draining");
      }
      Threads.pause(Duration.ofMillis(200));
    }
    return Objects.requireNonNullElse(moved.remove(id), new Findings.Drained(0, 0));
  }

  private boolean isUndrained(NodeId id) {
    NodeStatus node = links.directory().refresh().nodes().get(id);
    return node != null && node.member().duty() != Duty.DRAINED;
  }

  private boolean isLeaving(NodeStatus node) {
    return switch (node.member().duty()) {
      case DRAINING, REPLACED, FORGOTTEN -> true;
      case SERVING, DRAINED -> !node.isUp() && node.away().compareTo(repairAfter) >= 0;
    };
  }

  /** Answers false if there were replicas to move, and none could be. */
  private synchronized boolean pass() {
    Topology topology = links.directory().refresh();
    List<NodeId> leaving = topology.select(this::isLeaving);
    drainingSince.keySet().retainAll(leaving);
    leaving.forEach(node -> drainingSince.putIfAbsent(node, topology.cluster().epoch()));
    long before = links.countOn(leaving);
    AtomicLong rebuilt = new AtomicLong();
    if (before > 0) {
      links.forEntriesOn(
          leaving,
          page ->
              Batches.of(page, ENTRIES_IN_A_BATCH)
                  .forEach(batch -> rebuilt.addAndGet(relocate(batch))));
      LOG.info("moved {} of {} extents off nodes that are away or draining", rebuilt, before);
    }
    topology.nodes().values().stream()
        .filter(this::isLeaving)
        .forEach(node -> retireIfEmpty(node, topology));
    return before == 0 || rebuilt.get() > 0;
  }

  private int relocate(List<Entry> entries) {
    Topology topology = links.directory().refresh();
    Set<NodeId> leaving = Set.copyOf(topology.select(this::isLeaving));
    List<Rewrite> rewrites = new ArrayList<>();
    for (Entry entry : entries) {
      List<Replica> kept =
          entry.extent().replicas().stream()
              .filter(replica -> !leaving.contains(replica.node()))
              .toList();
      List<NodeId> sources = entry.extent().nodes().stream().filter(topology::isUp).toList();
      Homes.choose(
              topology,
              entry.extent().fingerprint(),
              kept.stream().map(Replica::node).toList(),
              List.of())
          .filter(targets -> !targets.isEmpty() && !sources.isEmpty())
          .ifPresent(targets -> rewrites.add(Rewrite.whole(entry, kept, sources, targets)));
    }
    Rewriter.Outcome outcome =
        Rewriter.apply(links, new Roster(links.nodes(), topology.up()), rewrites, false);
    releaser.drain();
    moved.replaceAll((node, sum) -> plus(sum, node, entries, outcome));
    return outcome.rewritten().size();
  }

  /** A batch's bytes are shared out by extents, since it may serve several nodes. */
  private static Findings.Drained plus(
      Findings.Drained sum, NodeId node, List<Entry> entries, Rewriter.Outcome outcome) {
    long own =
        entries.stream()
            .filter(
                entry ->
                    entry.extent().nodes().contains(node)
                        && outcome.rewritten().contains(entry.position()))
            .count();
    long sent = outcome.bytesSent() * own / Math.max(1, outcome.rewritten().size());
    return new Findings.Drained(sum.extentsMoved() + own, sum.bytesSent() + sent);
  }

  /**
   * An upload that began before the node's duty changed may still commit a replica there. So the
   * node counts as empty only when the fence was past those uploads before it was counted.
   */
  private void retireIfEmpty(NodeStatus node, Topology topology) {
    Duty duty = node.member().duty();
    if (duty == Duty.SERVING) {
      drainingSince.remove(node.id());
      return;
    }
    if (topology.cluster().fence().isBefore(requireNonNull(drainingSince.get(node.id())))
        || links.countOn(List.of(node.id())) > 0) {
      return;
    }
    if (duty == Duty.DRAINING && node.isUp()) {
      releaser.drain();
      sweeper.sweep(false);
      Reclaimer.compact(links, node.id(), true);
    }
    links
        .catalog()
        .change(
            new ClusterChange.Assign(
                node.id(), duty, duty == Duty.DRAINING ? Duty.DRAINED : Duty.FORGOTTEN));
  }
}
