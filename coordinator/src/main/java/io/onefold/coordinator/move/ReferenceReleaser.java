package io.onefold.coordinator.move;

import io.onefold.coordinator.context.ClusterContext;
import io.onefold.core.catalog.ManifestChange;
import io.onefold.core.catalog.ManifestQuery;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.ReferenceRelease;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.ReferenceRequest;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.topology.Topology;
import java.util.List;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Has the nodes release what the catalog has queued for them. */
public final class ReferenceReleaser {
  private static final Logger LOG = LoggerFactory.getLogger(ReferenceReleaser.class);
  private static final int NODES_AT_ONCE = 16;

  private final ClusterContext context;

  public ReferenceReleaser(ClusterContext context) {
    this.context = context;
  }

  /** Empties the queues of the nodes that are up, and returns how many references went. */
  public synchronized long drain() {
    List<NodeId> nodes = context.catalog().query(new ManifestQuery.Releasing());
    Topology seen = context.directory().topology();
    Topology topology =
        nodes.stream().allMatch(seen.nodes()::containsKey) ? seen : context.directory().refresh();
    if (topology.cluster().deletesHeld()) {
      return 0;
    }
    return context.sumOver(nodes, NODES_AT_ONCE, node -> drain(node, topology));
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
                    node, new ReferenceRequest.ReleaseReferences(incarnation, releases));
      } catch (Refusal e) {
        LOG.debug("node {} releases later", node, e);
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
