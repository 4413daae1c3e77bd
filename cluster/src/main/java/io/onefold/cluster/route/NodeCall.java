package io.onefold.cluster.route;

import io.onefold.core.call.Request;
import io.onefold.core.codec.Tag;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.member.NodeReport;
import io.onefold.core.node.DataRequest;
import java.util.List;

/** What the streaming connections carry to a process with nodes. */
sealed interface NodeCall {
  @Tag(0)
  record ToNode(NodeId node, DataRequest<?> request) implements NodeCall {}

  @Tag(1)
  record Reports(boolean measured) implements NodeCall, Request<List<NodeReport>> {}
}
