package io.onefold.node;

import io.onefold.core.codec.Formats;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.HostedNode;
import io.onefold.core.node.NodeRequest;
import io.onefold.core.topology.NodeReport;

/**
 * Raises the format in a node's label before the node handles a request of a newer format. The
 * sender may have learnt of an upgrade before this process has, and the label must cover whatever
 * the node stores. Thread-safe. If the label cannot be written, the request fails without reaching
 * the node.
 */
record FormatRaisingNode(StorageNode node, NodeLabelAndBackfillStatus label) implements HostedNode {
  @Override
  public NodeId id() {
    return node.id();
  }

  @Override
  public <R> R handle(NodeRequest<R> request) {
    if (label.get().format() < Formats.NEWEST) {
      raiseFormat(Formats.neededBy(request));
    }
    return node.handle(request);
  }

  @Override
  public NodeReport report(boolean measured) {
    return node.report(measured);
  }

  void raiseFormat(int format) {
    node.raiseFormat(label, format);
  }
}
