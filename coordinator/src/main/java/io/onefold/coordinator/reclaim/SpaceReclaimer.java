package io.onefold.coordinator.reclaim;

import io.onefold.coordinator.context.ClusterContext;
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
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The steps from a deleted object to free space on disk. */
public final class SpaceReclaimer {
  private static final Logger LOG = LoggerFactory.getLogger(SpaceReclaimer.class);
  private static final Duration UPLOAD_LIFE = Duration.ofDays(7);

  /**
   * Processes learn of an epoch within a second. A long upload holds the fence, and is not waited
   * for.
   */
  private static final Duration FOR_THE_FENCE = Duration.ofSeconds(3);

  private static final int COMPACTIONS_AT_ONCE = 4;

  private final ClusterContext context;
  private final ReferenceReleaser releaser;
  private final StrayCollector strayCollector;
  private final Duration grace;
  private final Runnable catalogCompaction;

  public SpaceReclaimer(
      ClusterContext context,
      ReferenceReleaser releaser,
      StrayCollector strayCollector,
      Duration grace,
      Runnable catalogCompaction) {
    this.context = context;
    this.releaser = releaser;
    this.strayCollector = strayCollector;
    this.grace = grace;
    this.catalogCompaction = catalogCompaction;
  }

  /** All the steps, to the last byte. */
  public JobResult.Reclaimed reclaim() {
    Topology before = context.directory().refresh();
    RestoreGuard.requireAccepted(before);
    long released = release();
    bringFenceUp();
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

  /** Releases what is past its grace, and returns the number of references. */
  public long release() {
    if (context.directory().topology().cluster().deletesHeld()) {
      return 0;
    }
    Catalog catalog = context.catalog();
    long now = context.clock().millis();
    while (catalog.query(new UploadQuery.HasStale(now - UPLOAD_LIFE.toMillis()))) {
      catalog.change(new UploadChange.ExpireUploads(now - UPLOAD_LIFE.toMillis()));
    }
    long due = Math.max(0, now - grace.toMillis());
    while (catalog.query(new ManifestQuery.Droppable(due))) {
      catalog.change(new ManifestChange.Drop(due));
    }
    return releaser.drain();
  }

  /** The slower steps, as far as they pay in the background. */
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

  private void bringFenceUp() {
    Epoch wanted = context.catalog().change(new ClusterChange.AdvanceEpoch(false)).epoch();
    long deadline = System.nanoTime() + FOR_THE_FENCE.toNanos();
    while (context.catalog().query(new ClusterQuery.State()).orElseThrow().fence().isBefore(wanted)
        && System.nanoTime() - deadline < 0) {
      Threads.pause(Duration.ofMillis(25));
    }
  }

  private void compact(boolean thorough) {
    context.sumOver(
        context.directory().topology().up(),
        thorough ? COMPACTIONS_AT_ONCE : 1,
        node -> {
          try {
            compact(context, node, thorough);
            return 1;
          } catch (Refusal e) {
            LOG.warn("node {} was not compacted: {}", node, e.getMessage());
            return 0;
          }
        });
  }
}
