package io.onefold.coordinator.move;

import io.onefold.coordinator.context.ClusterContext;
import io.onefold.core.catalog.ManifestChange;
import io.onefold.core.catalog.ManifestQuery;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.ReferenceRelease;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.ReferenceOrCopyRequest;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.topology.Topology;
import java.util.List;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Sends the catalog's queued reference releases to the nodes.
 *
 * <p>Thread-safe; one drain runs at a time. A release leaves the queue only after its node has
 * applied it or has been removed from the cluster, so a failed one is retried by the next drain.
 */
public final class ReferenceReleaser {
  private static final Logger LOG = LoggerFactory.getLogger(ReferenceReleaser.class);
  private static final int NODE_PARALLELISM = 16;

  private final ClusterContext context;

  public ReferenceReleaser(ClusterContext context) {
    this.context = context;
  }

  /** Empties the queues of the nodes that are up, and returns the number of references released. */
  public synchronized long drain() {
    List<NodeId> nodes = context.catalog().query(new ManifestQuery.Releasing());
    Topology cached = context.directory().topology();
    Topology topology =
        nodes.stream().allMatch(cached.nodes()::containsKey)
            ? cached
            : context.directory().refresh();
    if (topology.cluster().deletesHeld()) {
      return 0;
    }
    return context.sumOver(nodes, NODE_PARALLELISM, node -> drain(node, topology));
  }

  private long drain(NodeId node, Topology topology) {
    long incarnation = topology.cluster().epoch().incarnation();
    boolean forgotten = !topology.nodes().containsKey(node);
    long released = 0;
    boolean more = forgotten || topology.isUp(node);
    while (more) {
      List<ReferenceRelease> releases =
          context.catalog().query(new ManifestQuery.Releases(incarnation, node));
      try {
        released +=
            forgotten
                ? 0
                : context.await(
                    node, new ReferenceOrCopyRequest.ReleaseReferences(incarnation, releases));
      } catch (Refusal e) {
        LOG.debug("node {} did not release its references; will retry", node, e);
        break;
      }
      context
          .catalog()
          .change(
              new ManifestChange.Released(
                  node, releases.stream().map(ReferenceRelease::reference).toList()));
      more = releases.size() >= ControlRequest.MAX_ITEMS;
    }
    return released;
  }
}
