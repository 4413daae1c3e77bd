package io.onefold.coordinator.repair;

import io.onefold.coordinator.context.ClusterContext;
import io.onefold.coordinator.context.RestoreGuard;
import io.onefold.coordinator.move.EntryRewriter;
import io.onefold.coordinator.move.ReferenceReleaser;
import io.onefold.coordinator.reclaim.StrayCollector;
import io.onefold.coordinator.seal.CodeFit;
import io.onefold.coordinator.seal.StripeSetMembershipPlanner;
import io.onefold.core.admin.JobResult;
import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.catalog.ManifestChange;
import io.onefold.core.concurrent.Threads;
import io.onefold.core.manifest.ManifestEntry;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.topology.ClusterState;
import io.onefold.core.topology.NodeLifecycle;
import io.onefold.core.topology.NodeStatus;
import io.onefold.core.topology.StripeSets;
import io.onefold.core.topology.Topology;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Gives every entry the redundancy that the cluster asks for. It moves data off nodes that are
 * lost, replaced or draining, spreads what was written while a zone was down, and follows changes
 * of the replicas and the code.
 *
 * <p>Thread-safe; one pass runs at a time. Every step is a move, so a pass that fails can be
 * repeated.
 */
public final class RepairWorker {
  /** The entries that a pass planned to move, and those that it moved. */
  public record Pass(long planned, long moved) {
    /** Whether there was work, and none of it could be done. */
    public boolean isStuck() {
      return planned > 0 && moved == 0;
    }
  }

  private static final Logger LOG = LoggerFactory.getLogger(RepairWorker.class);

  /**
   * After a pass that could move nothing, the next waits this long, unless the situation changes.
   */
  private static final Duration RETRY_INTERVAL = Duration.ofSeconds(20);

  private static final int MAX_STUCK_PASSES_OF_A_DRAIN = 3;

  private final ClusterContext context;
  private final ReferenceReleaser releaser;
  private final Duration repairAfter;
  private final RepairCandidateScanner survey;
  private final NodeRetirer retirer;

  /** For each node that a job is draining, what has been moved off it. */
  private final Map<NodeId, JobResult.Drained> drained = new ConcurrentHashMap<>();

  private Optional<RepairPlanInputs> stuckIn = Optional.empty();
  private long stuckAtNanos;

  /** The incarnation of the catalog whose indexes by layout are known to be complete. */
  private volatile long indexedIncarnation;

  public RepairWorker(
      ClusterContext context,
      ReferenceReleaser releaser,
      StrayCollector strayCollector,
      Duration repairAfter) {
    this.context = context;
    this.releaser = releaser;
    this.repairAfter = repairAfter;
    this.survey = new RepairCandidateScanner(context.catalog());
    this.retirer = new NodeRetirer(context, releaser, strayCollector);
  }

  /** Refuses a drain after which the nodes could not carry the replicas or the code. */
  public static NodeStatus requireDrainable(Topology topology, NodeId id) {
    NodeStatus node = topology.nodes().get(id);
    if (node == null) {
      throw new Refusal(
          RefusalReason.MISSING, "there is no node " + id + "; `onefold status` lists the nodes");
    }
    RestoreGuard.requireAccepted(topology);
    if (!node.isServing()) {
      return node;
    }
    Predicate<NodeStatus> remains = other -> other.takesWrites() && !other.id().equals(id);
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

  /** One round of the background work. */
  public synchronized void step() {
    Topology seen = context.directory().topology();
    Optional<RepairPlanInputs> situation = Optional.of(RepairPlanInputs.of(seen, repairAfter));
    if (!situation.equals(stuckIn) || System.nanoTime() - stuckAtNanos > RETRY_INTERVAL.toNanos()) {
      stuckIn = pass(seen).isStuck() ? situation : Optional.empty();
      stuckAtNanos = System.nanoTime();
    }
  }

  /** Makes one pass with the latest topology. */
  public synchronized Pass pass() {
    return pass(context.directory().refresh());
  }

  /** Marks a node as draining, which lasts through restarts, and returns when it is empty. */
  public JobResult.Drained drain(NodeId id) {
    if (requireDrainable(context.directory().refresh(), id).isServing()) {
      drained.put(id, new JobResult.Drained(0, 0));
      context
          .catalog()
          .change(
              new ClusterChange.SetNodeLifecycle(
                  id, NodeLifecycle.SERVING, NodeLifecycle.DRAINING));
    }
    int stuck = 0;
    while (isUndrained(id)) {
      long before = context.countOn(List.of(id));
      pass();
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
    return Objects.requireNonNullElse(drained.remove(id), new JobResult.Drained(0, 0));
  }

  /**
   * Adds the entries of format 1 to the catalog's indexes by layout, if that is still to be done.
   */
  public void indexEntries(ClusterState cluster) {
    while (cluster.hasFlexibleLayouts() && indexedIncarnation != cluster.epoch().incarnation()) {
      if (context.catalog().change(new ManifestChange.IndexEntries())) {
        indexedIncarnation = cluster.epoch().incarnation();
      }
    }
  }

  private boolean isUndrained(NodeId id) {
    NodeStatus node = context.directory().refresh().nodes().get(id);
    return node != null && node.member().lifecycle() != NodeLifecycle.DRAINED;
  }

  private Pass pass(Topology topology) {
    RepairPlanInputs situation = RepairPlanInputs.of(topology, repairAfter);
    if (situation.deletesHeld()) {
      return new Pass(0, 0);
    }
    RepairPlanExecutor pass =
        new RepairPlanExecutor(
            context,
            topology,
            () ->
                !situation.equals(RepairPlanInputs.of(context.directory().topology(), repairAfter)),
            this::countDrained);
    Pass result =
        topology.cluster().hasFlexibleLayouts()
            ? repairByLayout(pass, topology, situation.leaving())
            : repairByScan(pass, topology, situation.leaving());
    if (result.moved() > 0) {
      releaser.drain();
      LOG.info("repair moved {} of {} extents", result.moved(), result.planned());
    }
    retirer.retireEmptyNodes(topology, situation.leaving());
    return result;
  }

  private Pass repairByLayout(RepairPlanExecutor pass, Topology topology, List<NodeId> leaving) {
    indexEntries(topology.cluster());
    RepairPlanner planner =
        new RepairPlanner(topology, Set.copyOf(leaving), updateStripeSets(topology, leaving));
    List<RepairPlanner.Task> tasks = planner.plan(survey.list(topology.cluster(), leaving));
    return new Pass(tasks.stream().mapToLong(RepairPlanner.Task::entries).sum(), pass.run(tasks));
  }

  private Pass repairByScan(RepairPlanExecutor pass, Topology topology, List<NodeId> leaving) {
    long planned = context.countOn(leaving);
    return new Pass(
        planned,
        planned == 0
            ? 0
            : pass.runByScan(
                leaving, new RepairPlanner(topology, Set.copyOf(leaving), StripeSets.NONE)));
  }

  private StripeSets updateStripeSets(Topology topology, List<NodeId> leaving) {
    StripeSets current = context.stripeSets();
    StripeSets wanted = StripeSetMembershipPlanner.update(current, topology, Set.copyOf(leaving));
    return wanted.equals(current)
        ? current
        : context.catalog().change(new ClusterChange.SetStripeSets(current, wanted));
  }

  /** A batch's bytes are shared out by extents, since it may serve several nodes. */
  private void countDrained(List<ManifestEntry> entries, EntryRewriter.Outcome outcome) {
    drained.replaceAll(
        (node, sum) -> {
          long own =
              entries.stream()
                  .filter(
                      entry ->
                          entry.extent().nodes().contains(node)
                              && outcome.rewritten().contains(entry.position()))
                  .count();
          long sent = outcome.bytesSent() * own / Math.max(1, outcome.rewritten().size());
          return new JobResult.Drained(sum.extentsMoved() + own, sum.bytesSent() + sent);
        });
  }
}
