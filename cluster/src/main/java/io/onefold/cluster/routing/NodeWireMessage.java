package io.onefold.cluster.routing;

import io.onefold.core.codec.Tag;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.DataRequest;
import io.onefold.core.rpc.Request;
import io.onefold.core.topology.NodeReport;
import java.util.List;

/** The requests of the {@code NODES} wire service. */
sealed interface NodeWireMessage {
  @Tag(0)
  record ToNode(NodeId node, DataRequest<?> request) implements NodeWireMessage {}

  @Tag(1)
  record Reports(boolean measured) implements NodeWireMessage, Request<List<NodeReport>> {}
}
