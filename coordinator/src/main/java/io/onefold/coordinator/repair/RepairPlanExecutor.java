package io.onefold.coordinator.repair;

import static java.util.stream.Collectors.groupingBy;

import io.onefold.coordinator.context.BatchSplitter;
import io.onefold.coordinator.context.ClusterContext;
import io.onefold.coordinator.context.NodeFanOut;
import io.onefold.coordinator.move.EntryRewrite;
import io.onefold.coordinator.move.EntryRewriter;
import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.catalog.ManifestQuery;
import io.onefold.core.catalog.ManifestQuery.LayoutCount;
import io.onefold.core.manifest.ExtentNodeLayout;
import io.onefold.core.manifest.ExtentPosition;
import io.onefold.core.manifest.ManifestEntry;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.topology.Topology;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;
import java.util.stream.Collectors;

/**
 * Carries out one repair plan. Layouts with equally few spare nodes are repaired in parallel, and
 * the safer ones after them. It stops early when the plan is out of date. An entry that fails is
 * left for the next pass.
 */
final class RepairPlanExecutor {
  /** Hears of each batch of entries, on any thread. */
  interface Listener {
    void moved(List<ManifestEntry> entries, EntryRewriter.Outcome outcome);
  }

  private static final int PARALLELISM = 24;
  private static final int BATCH_ENTRIES = 256;
  private static final long RATE_INTERVAL_MILLIS = 2000;

  private final ClusterContext context;
  private final Topology topology;
  private final Set<NodeId> servingNodes;
  private final BooleanSupplier isOutdated;
  private final Listener listener;
  private final long startedAtMillis;
  private final AtomicLong moved = new AtomicLong();
  private final AtomicLong rateReportedAtMillis;

  RepairPlanExecutor(
      ClusterContext context, Topology topology, BooleanSupplier isOutdated, Listener listener) {
    this.context = context;
    this.topology = topology;
    this.servingNodes = Set.copyOf(topology.select(node -> node.isUp() && node.isServing()));
    this.isOutdated = isOutdated;
    this.listener = listener;
    this.startedAtMillis = context.clock().millis();
    this.rateReportedAtMillis = new AtomicLong(startedAtMillis);
  }

  /** Returns the number of entries moved. */
  long run(List<RepairPlanner.Task> tasks) {
    return tasks.stream()
        .collect(groupingBy(RepairPlanner.Task::spareNodes, TreeMap::new, Collectors.toList()))
        .values()
        .stream()
        .mapToLong(equallyUrgent -> context.sumOver(equallyUrgent, PARALLELISM, this::run))
        .sum();
  }

  /**
   * Format 1 has no index by layout, so this scans all entries for those on the nodes that leave.
   */
  long runByScan(List<NodeId> leaving, RepairPlanner planner) {
    Map<ExtentNodeLayout, List<RepairPlanner.Task>> tasks = new HashMap<>();
    context.forEntriesOn(
        leaving,
        page -> {
          List<EntryRewrite> rewrites = new ArrayList<>();
          for (ManifestEntry entry : page) {
            tasks
                .computeIfAbsent(
                    entry.extent().layout(),
                    layout -> planner.plan(List.of(new LayoutCount(layout, 1))))
                .forEach(task -> rewrites.add(rewrite(entry, task)));
          }
          BatchSplitter.of(rewrites, BATCH_ENTRIES).forEach(this::apply);
        });
    return moved.get();
  }

  private long run(RepairPlanner.Task task) {
    long count = 0;
    Optional<ExtentPosition> from = Optional.of(ExtentPosition.START);
    while (from.isPresent() && !isOutdated.getAsBoolean()) {
      ManifestQuery.EntryPage page =
          context.catalog().query(new ManifestQuery.EntriesWith(task.from(), from.get()));
      for (List<ManifestEntry> batch : BatchSplitter.of(page.entries(), BATCH_ENTRIES)) {
        count += apply(batch.stream().map(entry -> rewrite(entry, task)).toList());
      }
      reportRate();
      from = page.next();
    }
    return count;
  }

  /**
   * When replicas are only dropped, those that stay take new references, so that their nodes verify
   * them first.
   */
  private EntryRewrite rewrite(ManifestEntry entry, RepairPlanner.Task task) {
    ExtentNodeLayout target = task.target().apply(entry.extent().fingerprint());
    EntryRewrite rewrite =
        EntryRewrite.toLayout(entry, EntryRewrite.sourceOf(entry.extent(), topology), target);
    return rewrite.kept().size() < target.nodes().size()
        ? rewrite
        : rewrite.renewing(replica -> servingNodes.contains(replica.node()));
  }

  private int apply(List<EntryRewrite> rewrites) {
    EntryRewriter.Outcome outcome =
        EntryRewriter.apply(
            context, new NodeFanOut(context.nodes(), topology.up()), rewrites, false);
    moved.addAndGet(outcome.rewritten().size());
    listener.moved(rewrites.stream().map(EntryRewrite::old).toList(), outcome);
    return outcome.rewritten().size();
  }

  private void reportRate() {
    long now = context.clock().millis();
    long last = rateReportedAtMillis.get();
    if (now - last >= RATE_INTERVAL_MILLIS
        && moved.get() > 0
        && rateReportedAtMillis.compareAndSet(last, now)) {
      context
          .catalog()
          .change(
              new ClusterChange.SetRepairRate(
                  moved.get() * Duration.ofHours(1).toMillis() / (now - startedAtMillis)));
    }
  }
}
