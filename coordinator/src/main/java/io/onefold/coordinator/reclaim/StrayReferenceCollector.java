package io.onefold.coordinator.reclaim;

import io.onefold.coordinator.context.ClusterContext;
import io.onefold.coordinator.context.RestoreGuard;
import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.catalog.ClusterQuery;
import io.onefold.core.catalog.ManifestQuery;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.manifest.ExtentReference;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.ReferenceRelease;
import io.onefold.core.manifest.UniqueName;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.ReferenceOrCopyRequest;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.topology.Topology;
import java.util.List;
import java.util.Map;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Releases stray references: those that the catalog does not name and never will.
 *
 * <p>The catalog accepts no new reference from an epoch before its fence. Once a node refuses those
 * too, its list of them is final, and each needs only one check: if the catalog names it now, it
 * will later be released through the release queue.
 *
 * <p>Thread-safe. A node that fails is skipped, and the next collection retries it.
 */
public final class StrayReferenceCollector {
  private static final Logger LOG = LoggerFactory.getLogger(StrayReferenceCollector.class);
  private static final int NODE_PARALLELISM = 4;

  private final ClusterContext context;

  public StrayReferenceCollector(ClusterContext context) {
    this.context = context;
  }

  /**
   * Checks the references between each node's watermark and the fence or, with {@code everything},
   * all before the fence. Returns the number of strays released.
   */
  public long collect(boolean everything) {
    Topology topology = context.directory().refresh();
    RestoreGuard.requireAccepted(topology);
    Epoch fence = topology.cluster().fence();
    Map<NodeId, Epoch> watermarks =
        everything ? Map.of() : context.catalog().query(new ClusterQuery.StrayWatermarks());
    return context.sumOver(
        topology.up(),
        NODE_PARALLELISM,
        node -> {
          try {
            return collect(
                node, UniqueName.startOf(watermarks.getOrDefault(node, Epoch.ZERO)), fence);
          } catch (Refusal e) {
            LOG.info(
                "stray collection failed on node {}, and will be retried: {}",
                node,
                e.getMessage());
            return 0;
          }
        });
  }

  private long collect(NodeId node, UniqueName from, Epoch fence) {
    if (listBeforeFence(fence, node, from, 1).isEmpty()) {
      return 0;
    }
    context.await(node, new ReferenceOrCopyRequest.SetFence(fence));
    long released = 0;
    List<ExtentReference> page = listBeforeFence(fence, node, from, ControlRequest.MAX_ITEMS);
    while (!page.isEmpty()) {
      List<ReferenceRelease> strays =
          context.catalog().query(new ManifestQuery.Strays(fence.incarnation(), node, page));
      released +=
          strays.isEmpty()
              ? 0
              : context.await(
                  node, new ReferenceOrCopyRequest.ReleaseReferences(fence.incarnation(), strays));
      page =
          listBeforeFence(
              fence, node, page.get(page.size() - 1).name().successor(), ControlRequest.MAX_ITEMS);
    }
    context.catalog().change(new ClusterChange.StraysCollected(node, fence));
    return released;
  }

  private List<ExtentReference> listBeforeFence(
      Epoch fence, NodeId node, UniqueName from, int limit) {
    return context.await(node, new ReferenceOrCopyRequest.ListReferences(from, limit)).stream()
        .takeWhile(reference -> reference.name().epoch().isBefore(fence))
        .toList();
  }
}
