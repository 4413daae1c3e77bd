package io.onefold.coordinator.repair;

import io.onefold.coordinator.context.ClusterContext;
import io.onefold.coordinator.move.ReferenceReleaser;
import io.onefold.coordinator.reclaim.StrayReferenceCollector;
import io.onefold.coordinator.seal.StripeSetMembershipPlanner;
import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.catalog.ManifestChange;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.topology.ClusterRecord;
import io.onefold.core.topology.StripeSets;
import io.onefold.core.topology.Topology;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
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

  private final ClusterContext context;
  private final ReferenceReleaser releaser;
  private final Duration repairAfter;
  private final RepairCandidateScanner survey;
  private final EmptyNodeRetirer retirer;
  private final DrainTally drainTally = new DrainTally();

  private Optional<RepairPlanInputs> stuckIn = Optional.empty();
  private long stuckAtNanos;

  /** The incarnation of the catalog whose indexes by layout are known to be complete. */
  private volatile long indexedIncarnation;

  public RepairWorker(
      ClusterContext context,
      ReferenceReleaser releaser,
      StrayReferenceCollector strayCollector,
      Duration repairAfter) {
    this.context = context;
    this.releaser = releaser;
    this.repairAfter = repairAfter;
    this.survey = new RepairCandidateScanner(context.catalog());
    this.retirer = new EmptyNodeRetirer(context, releaser, strayCollector);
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

  /**
   * Adds the entries of format 1 to the catalog's indexes by layout, if that is still to be done.
   */
  public void indexEntries(ClusterRecord cluster) {
    while (cluster.hasFlexibleLayouts() && indexedIncarnation != cluster.epoch().incarnation()) {
      if (context.catalog().change(new ManifestChange.IndexEntries())) {
        indexedIncarnation = cluster.epoch().incarnation();
      }
    }
  }

  DrainTally drainTally() {
    return drainTally;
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
            drainTally::count);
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
}
