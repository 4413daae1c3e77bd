package io.onefold.coordinator.reclaim;

import io.onefold.coordinator.move.Releaser;
import io.onefold.coordinator.reach.Links;
import io.onefold.coordinator.reach.Restores;
import io.onefold.core.admin.Findings;
import io.onefold.core.call.Refusal;
import io.onefold.core.call.Threads;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.catalog.ClusterQuery;
import io.onefold.core.catalog.ManifestChange;
import io.onefold.core.catalog.ManifestQuery;
import io.onefold.core.catalog.UploadChange;
import io.onefold.core.catalog.UploadQuery;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.member.NodeReport;
import io.onefold.core.member.Topology;
import io.onefold.core.node.UpkeepRequest;
import java.time.Duration;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The steps from a deleted object to free space on disk. */
public final class Reclaimer {
  private static final Logger LOG = LoggerFactory.getLogger(Reclaimer.class);
  private static final Duration UPLOAD_LIFE = Duration.ofDays(7);

  /**
   * Processes learn of an epoch within a second. A long upload holds the fence, and is not waited
   * for.
   */
  private static final Duration FOR_THE_FENCE = Duration.ofSeconds(3);

  private static final int COMPACTIONS_AT_ONCE = 4;

  private final Links links;
  private final Releaser releaser;
  private final Sweeper sweeper;
  private final Duration grace;
  private final Runnable catalogCompaction;

  public Reclaimer(
      Links links, Releaser releaser, Sweeper sweeper, Duration grace, Runnable catalogCompaction) {
    this.links = links;
    this.releaser = releaser;
    this.sweeper = sweeper;
    this.grace = grace;
    this.catalogCompaction = catalogCompaction;
  }

  /** All the steps, to the last byte. */
  public Findings.Reclaimed reclaim() {
    Topology before = links.directory().refresh();
    Restores.requireAccepted(before);
    long released = release();
    bringFenceUp();
    released += release();
    long strays = sweeper.sweep(false);
    compact(true);
    try {
      catalogCompaction.run();
    } catch (Refusal e) {
      LOG.warn("the catalog was not compacted: {}", e.getMessage());
    }
    long freed =
        before.sum(NodeReport::diskBytes) - links.directory().refresh().sum(NodeReport::diskBytes);
    return new Findings.Reclaimed(released, strays, Math.max(0, freed));
  }

  /** Releases what is past its grace, and returns the number of references. */
  public long release() {
    if (links.directory().topology().cluster().deletesHeld()) {
      return 0;
    }
    Catalog catalog = links.catalog();
    long now = links.clock().millis();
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
    if (!links.directory().topology().cluster().deletesHeld()) {
      sweeper.sweep(false);
      compact(false);
    }
  }

  public static void compact(Links links, NodeId node, boolean thorough) {
    Optional<Long> from = Optional.of(0L);
    while (from.isPresent()) {
      from = links.await(node, new UpkeepRequest.Compact(thorough, from.get()));
    }
  }

  private void bringFenceUp() {
    Epoch wanted = links.catalog().change(new ClusterChange.Advance(false)).epoch();
    long deadline = System.nanoTime() + FOR_THE_FENCE.toNanos();
    while (links.catalog().query(new ClusterQuery.State()).orElseThrow().fence().isBefore(wanted)
        && System.nanoTime() - deadline < 0) {
      Threads.pause(Duration.ofMillis(25));
    }
  }

  private void compact(boolean thorough) {
    links.sumOver(
        links.directory().topology().up(),
        thorough ? COMPACTIONS_AT_ONCE : 1,
        node -> {
          try {
            compact(links, node, thorough);
            return 1;
          } catch (Refusal e) {
            LOG.warn("node {} was not compacted: {}", node, e.getMessage());
            return 0;
          }
        });
  }
}
