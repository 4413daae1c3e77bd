package io.onefold.core.node;

import io.onefold.core.manifest.NodeId;
import io.onefold.core.topology.NodeReport;

/** A storage node, as the process that hosts it sees it. */
public interface HostedNode {
  NodeId id();

  /** Blocks until the work is done, or throws a {@link io.onefold.core.rpc.Refusal}. */
  <R> R handle(NodeRequest<R> request);

  /** With {@code measured}, the node first measures its disk usage; else it answers from memory. */
  NodeReport report(boolean measured);
}
