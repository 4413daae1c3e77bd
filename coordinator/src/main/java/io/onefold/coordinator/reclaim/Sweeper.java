package io.onefold.coordinator.reclaim;

import io.onefold.coordinator.reach.Links;
import io.onefold.coordinator.reach.Restores;
import io.onefold.core.call.Refusal;
import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.catalog.ClusterQuery;
import io.onefold.core.catalog.ManifestQuery;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.manifest.Name;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.Reference;
import io.onefold.core.manifest.Release;
import io.onefold.core.member.Topology;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.ReferenceRequest;
import java.util.List;
import java.util.Map;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Releases the references that the catalog does not name and never can.
 *
 * <p>The catalog takes no name from behind its fence. Once a node refuses those too, its list of
 * them is final, and each needs to be looked at only once: if the catalog names it now, its release
 * will come through the queue.
 */
public final class Sweeper {
  private static final Logger LOG = LoggerFactory.getLogger(Sweeper.class);
  private static final int NODES_AT_ONCE = 4;

  private final Links links;

  public Sweeper(Links links) {
    this.links = links;
  }

  /**
   * Sweeps what is new behind the fence, or with {@code everything} all of it. Returns the strays.
   */
  public long sweep(boolean everything) {
    Topology topology = links.directory().refresh();
    Restores.requireAccepted(topology);
    Epoch fence = topology.cluster().fence();
    Map<NodeId, Epoch> swept =
        everything ? Map.of() : links.catalog().query(new ClusterQuery.Watermarks());
    return links.sumOver(
        topology.up(),
        NODES_AT_ONCE,
        node -> {
          try {
            return sweep(node, Name.startOf(swept.getOrDefault(node, Epoch.ZERO)), fence);
          } catch (Refusal e) {
            LOG.info("node {} is swept later: {}", node, e.getMessage());
            return 0;
          }
        });
  }

  private long sweep(NodeId node, Name from, Epoch fence) {
    if (behind(fence, node, from, 1).isEmpty()) {
      return 0;
    }
    links.await(node, new ReferenceRequest.Fence(fence));
    long released = 0;
    List<Reference> page = behind(fence, node, from, ControlRequest.MAX_ITEMS);
    while (!page.isEmpty()) {
      List<Release> strays =
          links.catalog().query(new ManifestQuery.Strays(fence.incarnation(), node, page));
      released +=
          strays.isEmpty()
              ? 0
              : links.await(node, new ReferenceRequest.LetGo(fence.incarnation(), strays));
      page =
          behind(
              fence, node, page.get(page.size() - 1).name().successor(), ControlRequest.MAX_ITEMS);
    }
    links.catalog().change(new ClusterChange.Swept(node, fence));
    return released;
  }

  private List<Reference> behind(Epoch fence, NodeId node, Name from, int limit) {
    return links.await(node, new ReferenceRequest.ListReferences(from, limit)).stream()
        .takeWhile(reference -> reference.name().epoch().isBefore(fence))
        .toList();
  }
}
