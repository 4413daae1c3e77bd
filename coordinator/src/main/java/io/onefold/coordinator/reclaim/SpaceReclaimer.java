package io.onefold.coordinator.reclaim;

import static java.util.Objects.requireNonNull;

import io.onefold.coordinator.context.ClusterContext;
import io.onefold.coordinator.context.NodeFanOut;
import io.onefold.coordinator.context.RestoreGuard;
import io.onefold.coordinator.move.ReferenceReleaser;
import io.onefold.core.admin.JobResult;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.catalog.ClusterQuery;
import io.onefold.core.catalog.ManifestChange;
import io.onefold.core.catalog.ManifestQuery;
import io.onefold.core.catalog.UploadChange;
import io.onefold.core.catalog.UploadQuery;
import io.onefold.core.concurrent.Threads;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.MaintenanceRequest;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.topology.NodeReport;
import io.onefold.core.topology.Topology;
import java.time.Duration;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Turns deleted objects into free disk space: expires stale uploads, drops manifests after the
 * grace period, releases their references, collects strays and compacts.
 *
 * <p>Thread-safe. Every step can be repeated after a failure. A failed compaction is logged and
 * skipped. Nothing is deleted until a restored catalog has been accepted.
 */
public final class SpaceReclaimer {
  private static final Logger LOG = LoggerFactory.getLogger(SpaceReclaimer.class);
  private static final Duration MAX_UPLOAD_AGE = Duration.ofDays(7);

  /**
   * How long to wait for the fence to advance. Processes learn of a new epoch within a second; a
   * long upload holds the fence back, and is not waited for.
   */
  private static final Duration FENCE_TIMEOUT = Duration.ofSeconds(3);

  /** Half of a process's threads for control requests, so that releases and moves go on. */
  private static final int COMPACTIONS_PER_PROCESS = 8;

  private final ClusterContext context;
  private final ReferenceReleaser releaser;
  private final StrayReferenceCollector strayCollector;
  private final Duration grace;
  private final Runnable catalogCompaction;

  public SpaceReclaimer(
      ClusterContext context,
      ReferenceReleaser releaser,
      StrayReferenceCollector strayCollector,
      Duration grace,
      Runnable catalogCompaction) {
    this.context = context;
    this.releaser = releaser;
    this.strayCollector = strayCollector;
    this.grace = grace;
    this.catalogCompaction = catalogCompaction;
  }

  /** Runs every step, with a thorough compaction of the nodes and a compaction of the catalog. */
  public JobResult.Reclaimed reclaim() {
    Topology before = context.directory().refresh();
    RestoreGuard.requireAccepted(before);
    long released = release();
    advanceFence();
    released += release();
    long strays = strayCollector.collect(false);
    compact(true);
    try {
      catalogCompaction.run();
    } catch (Refusal e) {
      LOG.warn("the catalog was not compacted: {}", e.getMessage());
    }
    long freed =
        before.sum(NodeReport::diskBytes)
            - context.directory().refresh().sum(NodeReport::diskBytes);
    return new JobResult.Reclaimed(released, strays, Math.max(0, freed));
  }

  /**
   * Releases deleted data whose grace period has ended, and returns the number of references
   * released.
   */
  public long release() {
    if (context.directory().topology().cluster().deletesHeld()) {
      return 0;
    }
    Catalog catalog = context.catalog();
    long now = context.clock().millis();
    while (catalog.query(new UploadQuery.HasStale(now - MAX_UPLOAD_AGE.toMillis()))) {
      catalog.change(new UploadChange.ExpireUploads(now - MAX_UPLOAD_AGE.toMillis()));
    }
    long cutoffMillis = Math.max(0, now - grace.toMillis());
    while (catalog.query(new ManifestQuery.Droppable(cutoffMillis))) {
      catalog.change(new ManifestChange.Drop(cutoffMillis));
    }
    return releaser.drain();
  }

  /**
   * The slower background steps: collects strays, and compacts only where that is worth the I/O.
   */
  public void tidy() {
    if (!context.directory().topology().cluster().deletesHeld()) {
      strayCollector.collect(false);
      compact(false);
    }
  }

  public static void compact(ClusterContext context, NodeId node, boolean thorough) {
    Optional<Long> from = Optional.of(0L);
    while (from.isPresent()) {
      from = context.await(node, new MaintenanceRequest.Compact(thorough, from.get()));
    }
  }

  private void advanceFence() {
    Epoch wanted = context.catalog().change(new ClusterChange.AdvanceEpoch(false)).epoch();
    long deadline = System.nanoTime() + FENCE_TIMEOUT.toNanos();
    while (context.catalog().query(new ClusterQuery.State()).orElseThrow().fence().isBefore(wanted)
        && System.nanoTime() - deadline < 0) {
      Threads.pause(Duration.ofMillis(25));
    }
  }

  /**
   * Compacts all nodes at once, in rounds of one step each. A node that fails is logged and left
   * out.
   */
  private void compact(boolean thorough) {
    Topology topology = context.directory().topology();
    NodeFanOut fanOut = new NodeFanOut(context.nodes(), topology.up());
    Map<NodeId, Long> nextPack = new LinkedHashMap<>();
    topology.up().forEach(node -> nextPack.put(node, 0L));
    while (!nextPack.isEmpty()) {
      Map<Long, Integer> busy = new HashMap<>();
      List<NodeId> round =
          topology.select(
              node ->
                  nextPack.containsKey(node.id())
                      && busy.merge(node.member().process(), 1, Integer::sum)
                          <= COMPACTIONS_PER_PROCESS);
      Map<NodeId, Optional<Long>> answers =
          fanOut.ask(
              round,
              node -> new MaintenanceRequest.Compact(thorough, requireNonNull(nextPack.get(node))));
      round.forEach(nextPack::remove);
      answers.forEach((node, next) -> next.ifPresent(pack -> nextPack.put(node, pack)));
    }
  }
}
