package io.onefold.coordinator.move;

import io.onefold.coordinator.reach.Links;
import io.onefold.core.call.Refusal;
import io.onefold.core.catalog.ManifestChange;
import io.onefold.core.catalog.ManifestQuery;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.Release;
import io.onefold.core.member.Topology;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.ReferenceRequest;
import java.util.List;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Has the nodes release what the catalog has queued for them. */
public final class Releaser {
  private static final Logger LOG = LoggerFactory.getLogger(Releaser.class);
  private static final int NODES_AT_ONCE = 16;

  private final Links links;

  public Releaser(Links links) {
    this.links = links;
  }

  /** Empties the queues of the nodes that are up, and returns how many references went. */
  public synchronized long drain() {
    List<NodeId> nodes = links.catalog().query(new ManifestQuery.Releasing());
    Topology seen = links.directory().topology();
    Topology topology =
        nodes.stream().allMatch(seen.nodes()::containsKey) ? seen : links.directory().refresh();
    if (topology.cluster().deletesHeld()) {
      return 0;
    }
    return links.sumOver(nodes, NODES_AT_ONCE, node -> drain(node, topology));
  }

  private long drain(NodeId node, Topology topology) {
    long incarnation = topology.cluster().epoch().incarnation();
    boolean forgotten = !topology.nodes().containsKey(node);
    long released = 0;
    boolean more = forgotten || topology.isUp(node);
    while (more) {
      List<Release> releases = links.catalog().query(new ManifestQuery.Releases(incarnation, node));
      try {
        released +=
            forgotten ? 0 : links.await(node, new ReferenceRequest.LetGo(incarnation, releases));
      } catch (Refusal e) {
        LOG.debug("node {} releases later", node, e);
        break;
      }
      links
          .catalog()
          .change(
              new ManifestChange.Released(
                  node, releases.stream().map(Release::reference).toList()));
      more = releases.size() >= ControlRequest.MAX_ITEMS;
    }
    return released;
  }
}
